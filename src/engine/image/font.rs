//! A font of either kind, at its size on a screen.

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

#[derive(Clone, Debug)]
pub enum Font {
    Bitmap { font: BitmapFont, cell: Size },
    Outline { face: OutlineFont, height: u32, spacing: Spacing },
}

impl Font {
    pub fn bitmap(cells: BitmapFont, factor: f64) -> Self {
        let side = cells.size.longer_side();
        let largest = f64::from(MAX_FONT_PIXELS.max(side)) / f64::from(side);
        Self::Bitmap { cell: cells.size.scaled(factor.min(largest)), font: cells }
    }

    /// Its lines are `pixels` high.
    pub fn outline(face: OutlineFont, pixels: f64, spacing: Spacing) -> Self {
        Self::Outline { face, height: (pixels.round() as u32).clamp(1, MAX_FONT_PIXELS), spacing }
    }

    pub fn height(&self) -> u32 {
        match self {
            Self::Bitmap { cell, .. } => cell.height,
            Self::Outline { height, .. } => *height,
        }
    }

    /// How far the pen moves on from `character`.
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
            Self::Bitmap { font: cells, cell } => Ok(Glyph {
                rect: Rect::from_size(*cell),
                coverage: cells.coverage(character, *cell)?,
            }),
            Self::Outline { face, height, spacing } => face.glyph(character, *height, *spacing),
        }
    }
}
