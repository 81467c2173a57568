//! The Unicode properties that decide how a text is drawn.

use std::ops::RangeInclusive;

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};
use unicode_script::{Script, UnicodeScript};

/// The blocks whose characters are wrong if they are drawn one after another from left to right.
const COMPLEX_BLOCKS: [RangeInclusive<char>; 14] = [
    // Hebrew, Arabic, the scripts of India, Thai, Lao, Tibetan and Myanmar
    '\u{590}'..='\u{109f}',
    // Hangul Jamo, the separate parts of Korean syllables
    '\u{1100}'..='\u{11ff}',
    // Khmer, Mongolian and other scripts of South-East Asia
    '\u{1780}'..='\u{1cff}',
    // Zero-width joiners and text direction controls
    '\u{200c}'..='\u{200f}',
    '\u{202a}'..='\u{202e}',
    '\u{2066}'..='\u{2069}',
    // Javanese, Cham and the neighbouring Unicode blocks
    '\u{a800}'..='\u{aaff}',
    // Hebrew and Arabic presentation forms
    '\u{fb1d}'..='\u{fdff}',
    '\u{fe70}'..='\u{fefc}',
    // More scripts that are written from right to left, or that join their letters
    '\u{10800}'..='\u{11fff}',
    '\u{1e800}'..='\u{1efff}',
    // Regional indicators and skin tones, which combine into emoji
    '\u{1f1e6}'..='\u{1f1ff}',
    '\u{1f3fb}'..='\u{1f3ff}',
    // Variation selectors for Chinese characters
    '\u{e0100}'..='\u{e01ef}',
];

/// Unicode's property Default_Ignorable_Code_Point. A font needs no glyph for these characters.
const DEFAULT_IGNORABLE: [RangeInclusive<char>; 17] = [
    '\u{ad}'..='\u{ad}',
    '\u{34f}'..='\u{34f}',
    '\u{61c}'..='\u{61c}',
    '\u{115f}'..='\u{1160}',
    '\u{17b4}'..='\u{17b5}',
    '\u{180b}'..='\u{180f}',
    '\u{200b}'..='\u{200f}',
    '\u{202a}'..='\u{202e}',
    '\u{2060}'..='\u{206f}',
    '\u{3164}'..='\u{3164}',
    '\u{fe00}'..='\u{fe0f}',
    '\u{feff}'..='\u{feff}',
    '\u{ffa0}'..='\u{ffa0}',
    '\u{fff0}'..='\u{fff8}',
    '\u{1bca0}'..='\u{1bca3}',
    '\u{1d173}'..='\u{1d17a}',
    '\u{e0000}'..='\u{e0fff}',
];

pub fn is_default_ignorable(character: char) -> bool {
    DEFAULT_IGNORABLE.iter().any(|range| range.contains(&character))
}

/// Returns true for a character that an unshaped text leaves out. The soft hyphen is drawn if the font has it.
pub fn is_invisible(character: char) -> bool {
    character != '\u{ad}' && is_default_ignorable(character)
}

fn is_mark(character: char) -> bool {
    character.general_category_group() == GeneralCategoryGroup::Mark
}

pub fn needs_shaping(character: char) -> bool {
    COMPLEX_BLOCKS.iter().any(|range| range.contains(&character))
        || (is_mark(character) && !is_default_ignorable(character))
}

/// Returns `None` for a character that many scripts share, such as a digit, a space or an accent.
pub fn script(character: char) -> Option<Script> {
    match character.script() {
        Script::Common | Script::Inherited | Script::Unknown => None,
        script => Some(script),
    }
}

/// Returns true for the letters of Latin, Greek and Cyrillic, and for the characters that all scripts share.
pub fn is_european(character: char) -> bool {
    matches!(script(character), None | Some(Script::Latin | Script::Greek | Script::Cyrillic))
}

/// Splits `text` into clusters, and returns each with its byte offset. A cluster is a character and the
/// marks and joiners after it, which must all come from one font.
pub fn clusters(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let rest = &text[start..];
        let mut following = rest.char_indices();
        following.next()?;
        let next_base = following.find(|(_, c)| !is_mark(*c) && !is_default_ignorable(*c));
        let length = next_base.map_or(rest.len(), |(offset, _)| offset);
        start += length;
        Some((start - length, &rest[..length]))
    })
}
