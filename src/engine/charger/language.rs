//! Language tags, for the `lang=` condition.

/// A tag such as `pt-br`, or none. It has a fixed size, so that facts can be copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Language([u8; 24]);

impl Language {
    /// What is past the fixed size can only be extensions, and is dropped.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let is_part = |part: &str| {
            (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric())
        };
        let mut language = Self::default();
        for (kept, byte) in language.0.iter_mut().zip(tag.bytes()) {
            *kept = if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
        }
        tag.split(['-', '_']).all(is_part).then_some(language)
    }

    /// `de-AT` is a kind of `de`, and `zh-Hant-TW` of `zh-TW`.
    pub fn matches(&self, other: &Self) -> bool {
        let (mut own, mut wanted) = (self.parts(), other.parts());
        own.next() == wanted.next() && wanted.all(|part| own.any(|it| it == part))
    }

    fn parts(&self) -> impl Iterator<Item = &[u8]> {
        self.0.split(|byte| matches!(byte, b'-' | 0)).filter(|part| !part.is_empty())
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
    fn a_language_is_a_kind_of_what_leaves_out_some_of_its_parts() {
        for (own, wanted, is_kind) in [
            ("de", "DE", true),
            ("de_AT", "de", true),
            ("zh-Hant-TW", "zh-tw", true),
            ("de", "de-AT", false),
            ("pt-PT", "pt-BR", false),
            ("en-DE", "de", false),
            ("del", "de", false),
        ] {
            let [own, wanted] = [own, wanted].map(|tag| Language::from_tag(tag).unwrap());
            assert_eq!(own.matches(&wanted), is_kind, "{own:?} of {wanted:?}");
            assert!(!Language::default().matches(&wanted));
        }
    }
}
