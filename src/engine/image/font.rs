//! A bitmap or outline font, together with the size at which it is drawn.

use super::{
    bitmap_font::BitmapFont,
    glyph::{Glyph, Spacing},
    outline_font::OutlineFont,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
};

pub const MAX_FONT_PIXELS: u32 = 2048;

pub fn line_height_in_pixels(line_height: f64) -> u32 {
    (line_height.round() as u32).clamp(1, MAX_FONT_PIXELS)
}

#[derive(Clone, Debug)]
pub enum Font {
    Bitmap { font: BitmapFont, cell: Size },
    Outline { face: OutlineFont, height: u32, spacing: Spacing },
}

impl Font {
    /// Scales the font by `factor`, but does not enlarge a glyph's box beyond [`MAX_FONT_PIXELS`].
    pub fn bitmap(font: BitmapFont, factor: f64) -> Self {
        let side = font.size.longer_side();
        let max_factor = f64::from(MAX_FONT_PIXELS.max(side)) / f64::from(side);
        Self::Bitmap { cell: font.size.scaled(factor.min(max_factor)), font }
    }

    /// `line_height` is in pixels.
    pub fn outline(face: OutlineFont, line_height: f64, spacing: Spacing) -> Self {
        Self::Outline { face, height: line_height_in_pixels(line_height), spacing }
    }

    pub fn height(&self) -> u32 {
        match self {
            Self::Bitmap { cell, .. } => cell.height,
            Self::Outline { height, .. } => *height,
        }
    }

    /// Returns the advance width of `character` in pixels, including any kerning with `next`.
    pub fn advance(&self, character: char, next: Option<char>) -> f32 {
        match self {
            Self::Bitmap { cell, .. } => cell.width as f32,
            Self::Outline { face, height, spacing: Spacing::Monospace } => {
                face.cell_width(*height) as f32
            }
            Self::Outline { face, height, .. } => face.advance(character, next, *height),
        }
    }

    pub fn glyph(&self, character: char) -> Result<Glyph, Problem> {
        match self {
            Self::Bitmap { font, cell } => Ok(Glyph {
                rect: Rect::from_size(*cell),
                coverage: font.coverage(character, *cell)?,
            }),
            Self::Outline { face, height, spacing } => face.glyph(character, *height, *spacing),
        }
    }
}
