//! What fonts of either kind have in common.

use crate::engine::{diagnostic::Problem, geometry::Rect};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    /// The font's own advances and kerning.
    Proportional,
    /// Cells as wide as the widest digit. So digits keep their places as they change,
    /// and a theme exported for Android shows the same pixels.
    Monospace,
}

/// A character's ink. It may reach into its neighbours' room.
#[derive(Debug, Default)]
pub struct Glyph {
    /// Counted from the pen, which stands at the top of the line.
    pub rect: Rect,
    /// Row after row; nothing for a space.
    pub coverage: Vec<u8>,
}

/// The fault of a font that does not have all of `characters`.
pub fn check_has_glyphs(characters: &[char], has: &dyn Fn(char) -> bool) -> Result<(), Problem> {
    let missing = String::from_iter(characters.iter().filter(|character| !has(**character)));
    if missing.is_empty() {
        return Ok(());
    }
    let help = "use a .ttf or .otf file that has every character of the line";
    Err(Problem::new(format!("the font has no glyph for `{missing}`"), help))
}
