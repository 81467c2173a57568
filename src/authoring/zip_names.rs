//! Decodes the file names of a zip that was made in a legacy code page. The zip does not say which one it is.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS};
use oem_cp::{code_table::DECODING_TABLE_CP850, decode_string_complete_table};

/// The code pages in which Windows writes zips.
#[derive(Clone, Copy, PartialEq)]
pub enum CodePage {
    /// Western Europe. Every sequence of bytes is valid in it.
    Cp850,
    Other(&'static Encoding),
}

impl CodePage {
    /// Chooses a code page in which all `names` are valid. It prefers the one that gives the most names that
    /// `animation_txt` mentions, because a few short names are too little for a statistical guess.
    pub fn guess(names: &[&[u8]], animation_txt: &str) -> Self {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        for name in names {
            detector.feed(name, false);
            detector.feed(b" ", false);
        }
        let detected = Self::Other(detector.guess(None, Utf8Detection::Deny));
        let others = [GBK, IBM866, SHIFT_JIS, BIG5, EUC_KR].map(Self::Other);
        let mut best = (Self::Cp850, (Self::Cp850.count_mentions(names, animation_txt), false));
        for code_page in others {
            let score = (code_page.count_mentions(names, animation_txt), code_page == detected);
            if score > best.1 && names.iter().all(|name| code_page.decode(name).is_some()) {
                best = (code_page, score);
            }
        }
        best.0
    }

    /// Counts the names whose last word with a letter outside ASCII is in `text`.
    fn count_mentions(self, names: &[&[u8]], text: &str) -> usize {
        const MAX_SAMPLES: usize = 100;
        let is_mentioned = |name: &String| {
            let mut words = name.split(|c: char| c.is_ascii() && !c.is_ascii_alphabetic());
            words.rfind(|word| !word.is_ascii()).is_some_and(|word| text.contains(word))
        };
        names
            .iter()
            .take(MAX_SAMPLES)
            .filter_map(|name| self.decode(name))
            .filter(is_mentioned)
            .count()
    }

    pub fn decode(self, name: &[u8]) -> Option<String> {
        match self {
            Self::Cp850 => Some(decode_string_complete_table(name, &DECODING_TABLE_CP850)),
            Self::Other(encoding) => {
                encoding.decode_without_bom_handling_and_without_replacement(name).map(String::from)
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Cp850 => "CP850",
            Self::Other(encoding) => encoding.name(),
        }
    }
}
