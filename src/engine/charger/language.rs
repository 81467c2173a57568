//! Language tags, for the `lang=` condition and for choosing a translation.

/// A language tag such as `pt-br`, or empty for none. The size is fixed so that `ThemeVars` can be `Copy`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Language([u8; 24]);

impl Language {
    /// Returns `None` for an invalid tag. A long tag is truncated, which can only lose extension subtags.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let is_valid_subtag = |subtag: &str| {
            (1..=8).contains(&subtag.len())
                && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric())
        };
        if !tag.split(['-', '_']).all(is_valid_subtag) {
            return None;
        }
        let mut language = Self::default();
        for (stored, byte) in language.0.iter_mut().zip(tag.bytes()) {
            *stored = if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
        }
        Some(language)
    }

    /// Returns true if this language is `wanted` or a more specific form of it. For example, `de-AT`
    /// matches `de`, `zh-Hant-TW` matches `zh-TW`, and `zh-CN` matches `zh-Hans`.
    pub fn matches(&self, wanted: &Self) -> bool {
        let (own, wanted) = (self.with_current_code(), wanted.with_current_code());
        let is_implied =
            |subtag: &[u8]| own.chinese_script().is_some_and(|script| script.as_bytes() == subtag);
        let mut own_subtags = own.subtags();
        let mut wanted_subtags = wanted.subtags();
        own_subtags.next() == wanted_subtags.next()
            && wanted_subtags
                .all(|subtag| is_implied(subtag) || own_subtags.any(|own| own == subtag))
    }

    /// Returns how well a translation into `translation` suits a reader of this language, or `None` if it does
    /// not. A higher number is better, and it is never 0.
    pub fn closeness_to(&self, translation: &Self) -> Option<usize> {
        let subtag_count = translation.subtags().count();
        if subtag_count > 1
            && let Some(own_script) = self.chinese_script()
            && let Some(script) = translation.chinese_script()
        {
            // From best to worst: the reader's own region, the reader's script, another region with that script,
            // and plain `zh`. The other script is never used.
            if own_script != script {
                return None;
            } else if !self.matches(translation) {
                return Some(4);
            } else if subtag_count == 2 && translation.has_subtag(script) {
                return Some(5);
            }
        }
        if self.matches(translation) { Some(3 * subtag_count) } else { None }
    }

    /// Android still reports three languages by the codes that ISO 639 has replaced.
    fn with_current_code(mut self) -> Self {
        for (old, current) in [(b"iw", b"he"), (b"in", b"id"), (b"ji", b"yi")] {
            if self.subtags().next() == Some(old) {
                self.0[..2].copy_from_slice(current);
            }
        }
        self
    }

    /// Returns the script that a tag for Chinese names or implies, and `None` for any other language.
    fn chinese_script(&self) -> Option<&'static str> {
        if self.subtags().next()? != b"zh" {
            return None;
        }
        let has = |subtag| self.has_subtag(subtag);
        let is_traditional = !has("hans") && ["hant", "tw", "hk", "mo"].into_iter().any(has);
        Some(if is_traditional { "hant" } else { "hans" })
    }

    fn has_subtag(&self, wanted: &str) -> bool {
        self.subtags().any(|subtag| subtag == wanted.as_bytes())
    }

    fn subtags(&self) -> impl Iterator<Item = &[u8]> {
        self.0.split(|byte| matches!(byte, b'-' | 0)).filter(|subtag| !subtag.is_empty())
    }
}

impl std::fmt::Display for Language {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(String::from_utf8_lossy(&self.0).trim_end_matches('\0'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_matches_a_less_specific_tag() {
        for (own, wanted, should_match) in [
            ("de", "DE", true),
            ("de_AT", "de", true),
            ("zh-Hant-TW", "zh-tw", true),
            ("zh-CN", "zh-Hans", true),
            ("zh-TW", "zh-Hant", true),
            ("iw-IL", "he", true),
            ("zh-TW", "zh-Hans", false),
            ("zh-HK", "zh-TW", false),
            ("de", "de-AT", false),
            ("pt-PT", "pt-BR", false),
            ("en-DE", "de", false),
            ("del", "de", false),
        ] {
            let [own, wanted] = [own, wanted].map(|tag| Language::from_tag(tag).unwrap());
            assert_eq!(own.matches(&wanted), should_match, "{own:?} against {wanted:?}");
            assert!(!Language::default().matches(&wanted));
        }
    }
}
