//! Language tags, for the `lang=` condition and for choosing a translation.

/// A language tag such as `pt-br`, or empty for none. The size is fixed so that `ThemeVars` can be `Copy`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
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
    /// matches `de`, and `zh-Hant-TW` matches `zh-TW`.
    pub fn matches(&self, wanted: &Self) -> bool {
        let mut own_subtags = self.subtags();
        let mut wanted_subtags = wanted.subtags();
        own_subtags.next() == wanted_subtags.next()
            && wanted_subtags.all(|subtag| own_subtags.any(|own| own == subtag))
    }

    /// Returns how well a translation into `translation` suits a reader of this language, or `None` if it does
    /// not. A higher number is better, and it is never 0.
    pub fn closeness_to(&self, translation: &Self) -> Option<usize> {
        let (own, translation) = (self.with_current_code(), translation.with_current_code());
        let subtag_count = translation.subtags().count();
        if subtag_count > 1
            && let Some(own_script) = own.chinese_script()
            && let Some(script) = translation.chinese_script()
        {
            if own_script != script {
                return None;
            }
            // A file in the reader's script ranks between `zh` and the reader's own tag. One that is named
            // after the script is better than one for another region.
            if !own.matches(&translation) {
                return Some(if translation.has_subtag(script) { 5 } else { 4 });
            }
        }
        if own.matches(&translation) { Some(3 * subtag_count) } else { None }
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
