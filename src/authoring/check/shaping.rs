//! Words that cannot be set one character after the other, from left to right.

use std::ops::RangeInclusive;

use crate::engine::{
    diagnostic::{Diagnostics, Problem, Severity},
    theme::spec::ThemeSpec,
};

const NEED_SHAPING: [RangeInclusive<char>; 12] = [
    // Combining accents
    '\u{300}'..='\u{36f}',
    // Hebrew, Arabic, the scripts of India, Thai, Lao, Tibetan and Myanmar
    '\u{590}'..='\u{109f}',
    // Hangul in parts
    '\u{1100}'..='\u{11ff}',
    // Khmer, Mongolian and others of South-East Asia
    '\u{1780}'..='\u{1cff}',
    // Joiners, and marks of direction
    '\u{200c}'..='\u{200f}',
    '\u{202a}'..='\u{202e}',
    // Javanese, Cham and their neighbours
    '\u{a800}'..='\u{aaff}',
    // Hebrew's and Arabic's own forms, and variation selectors
    '\u{fb1d}'..='\u{fe0f}',
    '\u{fe70}'..='\u{fefc}',
    // More scripts that run from the right, or join
    '\u{10800}'..='\u{11fff}',
    '\u{1e800}'..='\u{1efff}',
    // Flags
    '\u{1f1e6}'..='\u{1f1ff}',
];

pub fn check(description: &ThemeSpec, report: &mut Diagnostics) {
    let needs_shaping = |character: &char| NEED_SHAPING.iter().any(|it| it.contains(character));
    for element in &description.elements {
        let characters = element.text().map(|line| line.template.characters()).unwrap_or_default();
        if let Some(character) = characters.into_iter().find(needs_shaping) {
            let fault = Problem::new(
                format!(
                    "these words need shaping (U+{:04X}), and will be set wrongly without it",
                    u32::from(character)
                ),
                "export them from a design tool as a picture, and show that with `layer:`",
            );
            report.add(&element.location, Severity::Warning, fault);
        }
    }
}
