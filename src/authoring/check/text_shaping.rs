//! Warns about text that needs shaping. offcharge can only draw one glyph after another, from left to right.

use std::ops::RangeInclusive;

use crate::engine::{
    diagnostic::{Diagnostics, Problem, Severity},
    theme::spec::ThemeSpec,
};

const RANGES_THAT_NEED_SHAPING: [RangeInclusive<char>; 12] = [
    // Combining accents
    '\u{300}'..='\u{36f}',
    // Hebrew, Arabic, the scripts of India, Thai, Lao, Tibetan and Myanmar
    '\u{590}'..='\u{109f}',
    // Hangul Jamo, the separate parts of Korean syllables
    '\u{1100}'..='\u{11ff}',
    // Khmer, Mongolian and other scripts of South-East Asia
    '\u{1780}'..='\u{1cff}',
    // Zero-width joiners and text direction marks
    '\u{200c}'..='\u{200f}',
    '\u{202a}'..='\u{202e}',
    // Javanese, Cham and the neighbouring Unicode blocks
    '\u{a800}'..='\u{aaff}',
    // Hebrew and Arabic presentation forms, and variation selectors
    '\u{fb1d}'..='\u{fe0f}',
    '\u{fe70}'..='\u{fefc}',
    // More scripts that are written from right to left, or that join their letters
    '\u{10800}'..='\u{11fff}',
    '\u{1e800}'..='\u{1efff}',
    // Regional indicators, which combine into flag emoji
    '\u{1f1e6}'..='\u{1f1ff}',
];

pub fn check(spec: &ThemeSpec, diagnostics: &mut Diagnostics) {
    let needs_shaping =
        |character: &char| RANGES_THAT_NEED_SHAPING.iter().any(|range| range.contains(character));
    for element in &spec.elements {
        let characters = element.text().map(|line| line.template.characters()).unwrap_or_default();
        if let Some(character) = characters.into_iter().find(needs_shaping) {
            let problem = Problem::new(
                format!(
                    "this text needs complex text shaping (character U+{:04X}), which is not supported, so it will be drawn incorrectly",
                    u32::from(character)
                ),
                "export the text from a design tool as an image, and show the image with `layer:`",
            );
            diagnostics.add(&element.location, Severity::Warning, problem);
        }
    }
}
