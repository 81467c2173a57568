//! TrueType and OpenType fonts, of which only the characters that a line needs are kept.

use ab_glyph::{Font as _, FontRef, GlyphId, Outline, OutlinedGlyph, PxScaleFactor, point};

use super::{
    glyph::{Glyph, Spacing, check_has_glyphs},
    kerning, limits,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    vfs::{self, VfsFile},
};

const LIMIT_MIB: u64 = 64;

/// In the font's own units, with y upwards.
#[derive(Clone, Debug)]
pub struct OutlineFont {
    pub ascent: f32,
    pub descent: f32,
    pub outlines: Vec<GlyphOutline>,
    pub kerning: Vec<(char, char, i16)>,
}

#[derive(Clone, Debug)]
pub struct GlyphOutline {
    pub character: char,
    pub advance: f32,
    /// A space has none.
    pub outline: Option<Outline>,
}

impl OutlineFont {
    pub fn open(asset: &VfsFile, characters: &[char]) -> Result<Self, Problem> {
        let bytes = vfs::read_limited(asset.open()?.0, LIMIT_MIB)?;
        let unusable = |why| Problem::new(why, "use another font, or `builtin:PIXELS`");
        let (Ok(font), Ok(tables)) =
            (FontRef::try_from_slice(&bytes), ttf_parser::Face::parse(&bytes, 0))
        else {
            return Err(unusable("not a valid TrueType or OpenType font"));
        };
        let shape = |&character: &char| {
            let id = font.glyph_id(character);
            let outline = font.outline(id);
            let is_there = id != GlyphId(0) && (outline.is_some() || character.is_whitespace());
            is_there.then(|| GlyphOutline {
                character,
                advance: font.h_advance_unscaled(id),
                outline,
            })
        };
        let face = Self {
            ascent: font.ascent_unscaled(),
            descent: font.descent_unscaled(),
            outlines: characters.iter().filter_map(shape).collect(),
            kerning: kerning::pairs(&tables, characters),
        };
        face.check_has_glyphs(characters)?;
        if face.has_valid_metrics() {
            Ok(face)
        } else {
            Err(unusable("the font's measures are absurd"))
        }
    }

    pub fn check_has_glyphs(&self, characters: &[char]) -> Result<(), Problem> {
        check_has_glyphs(characters, &|character| self.outline(character).is_some())
    }

    /// Drawing takes memory by these measures, and trusts that curves keep within their bounds.
    fn has_valid_metrics(&self) -> bool {
        use ab_glyph::OutlineCurve::{Cubic, Line, Quad};
        let reach = 2.0 * (self.ascent - self.descent);
        let is_sound = |outline: &Outline| {
            let (min, max) = (outline.bounds.min, outline.bounds.max);
            let inside = |p: &ab_glyph::Point| {
                (min.x - 1.0..=max.x + 1.0).contains(&p.x)
                    && (max.y - 1.0..=min.y + 1.0).contains(&p.y)
            };
            let ends_inside =
                |(Line(a, b) | Quad(a, _, b) | Cubic(a, _, _, b)): &_| inside(a) && inside(b);
            [min.x, min.y, max.x, max.y].iter().all(|at| at.abs() < reach)
                && outline.curves.iter().all(ends_inside)
        };
        self.outlines
            .iter()
            .all(|shape| shape.advance < reach && shape.outline.as_ref().is_none_or(is_sound))
    }

    fn outline(&self, character: char) -> Option<&GlyphOutline> {
        self.outlines.iter().find(|shape| shape.character == character)
    }

    /// Pixels to a unit, in lines of this height.
    fn scale(&self, height: u32) -> f32 {
        height as f32 / (self.ascent - self.descent)
    }

    fn widest_digit(&self) -> f32 {
        let digits = self.outlines.iter().filter(|shape| shape.character.is_ascii_digit());
        digits.map(|shape| shape.advance).fold(1.0, f32::max)
    }

    pub(super) fn cell_width(&self, height: u32) -> u32 {
        ((self.widest_digit() * self.scale(height)).ceil() as u32).max(1)
    }

    pub(super) fn advance(&self, character: char, next: Option<char>, height: u32) -> f32 {
        let pair =
            self.kerning.iter().find(|(left, right, _)| (*left, Some(*right)) == (character, next));
        let kerning = pair.map_or(0.0, |(.., units)| f32::from(*units));
        (self.outline(character).map_or(0.0, |shape| shape.advance) + kerning) * self.scale(height)
    }

    pub(super) fn glyph(
        &self,
        character: char,
        height: u32,
        spacing: Spacing,
    ) -> Result<Glyph, Problem> {
        let Some(GlyphOutline { advance, outline: Some(outline), .. }) = self.outline(character)
        else {
            return Ok(Glyph::default());
        };
        let (mut scale, mut left) = (self.scale(height), 0.0);
        let baseline = (self.ascent * scale).round();
        if spacing == Spacing::Monospace {
            // A per cent sign is wider than a digit, and becomes a small one.
            scale *= (self.widest_digit() / advance).min(1.0);
            left = (self.cell_width(height) as f32 - advance * scale) / 2.0;
        }
        let placed = GlyphId(0).with_scale_and_position(height as f32, point(left, baseline));
        let factor = PxScaleFactor { horizontal: scale, vertical: scale };
        let outlined = OutlinedGlyph::new(placed, outline.clone(), factor);
        let bounds = outlined.px_bounds();
        let size = Size::new(bounds.width() as u32, bounds.height() as u32);
        let mut coverage = limits::try_vec(size.area() as usize, 0)?;
        outlined.draw(|x, y, covered| {
            if let Some(pixel) = coverage.get_mut(y as usize * size.width as usize + x as usize) {
                *pixel = (covered * 255.0).round() as u8;
            }
        });
        Ok(Glyph { rect: Rect::at(bounds.min.x as i32, bounds.min.y as i32, size), coverage })
    }
}
