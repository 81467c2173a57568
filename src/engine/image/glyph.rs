//! The types and checks that bitmap fonts and outline fonts share.

use crate::engine::{diagnostic::Problem, geometry::Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    /// Uses the font's own advance widths and kerning.
    Proportional,
    /// Every character is as wide as the widest digit. Digits then stay in position when a number
    /// changes, and a theme that is exported for Android shows the same pixels.
    Monospace,
}

/// A rasterised character. It may overlap the neighbouring characters.
#[derive(Debug, Default)]
pub struct Glyph {
    /// The bounding box, relative to the pen position, which is at the top of the line of text.
    pub rect: Rect,
    /// One coverage value per pixel, in row-major order. It is empty for a space.
    pub coverage: Vec<u8>,
}

/// Returns an error that lists each of `characters` for which the font has no glyph.
pub fn check_has_glyphs(
    characters: &[char],
    has_glyph: &dyn Fn(char) -> bool,
) -> Result<(), Problem> {
    let missing = String::from_iter(characters.iter().filter(|character| !has_glyph(**character)));
    if missing.is_empty() {
        return Ok(());
    }
    Err(missing_glyphs_problem(&missing))
}

pub fn missing_glyphs_problem(missing: &str) -> Problem {
    let help = "use a font that has every character of the text, or name a fallback font on a `fonts:` line";
    Problem::new(format!("the font has no glyph for `{missing}`"), help)
}
