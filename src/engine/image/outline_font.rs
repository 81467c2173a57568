//! Loads and rasterises TrueType and OpenType fonts. Only the characters that a text needs are loaded.

use ab_glyph::{Font as _, FontRef, GlyphId, Outline, OutlinedGlyph, PxScaleFactor, point};

use super::{
    glyph::{Glyph, Spacing, check_has_glyphs},
    kerning, limits,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    vfs::{FileBytes, VfsFile},
};

const MAX_FILE_MIB: u64 = 64;
/// The last two are collections of several fonts.
pub const FONT_EXTENSIONS: [&str; 4] = ["ttf", "otf", "ttc", "otc"];
const OTHER_FONT_HELP: &str = "use another font, or `builtin:PIXELS`";

pub fn map(file: &VfsFile) -> Result<FileBytes, Problem> {
    file.vfs().map(file.path(), MAX_FILE_MIB)
}

pub fn invalid_font_problem() -> Problem {
    Problem::new("not a valid TrueType or OpenType font", OTHER_FONT_HELP)
}

pub fn invalid_metrics_problem() -> Problem {
    Problem::new("the font's glyph metrics are invalid", OTHER_FONT_HELP)
}

/// All values are in font units, and the y axis points up.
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
    /// `None` for whitespace.
    pub outline: Option<Outline>,
}

impl OutlineFont {
    pub fn open(file: &VfsFile, characters: &[char]) -> Result<Self, Problem> {
        let bytes = map(file)?;
        let bytes = (*bytes).as_ref();
        let (Ok(font), Ok(tables)) =
            (FontRef::try_from_slice(bytes), ttf_parser::Face::parse(bytes, 0))
        else {
            return Err(invalid_font_problem());
        };
        let mut outlines = Vec::new();
        for &character in characters {
            let id = font.glyph_id(character);
            let outline = font.outline(id);
            // Glyph 0 is `.notdef`, which a font returns for characters that it does not have.
            if id != GlyphId(0) && (outline.is_some() || character.is_whitespace()) {
                let advance = font.h_advance_unscaled(id);
                outlines.push(GlyphOutline { character, advance, outline });
            }
        }
        let face = Self {
            ascent: font.ascent_unscaled(),
            descent: font.descent_unscaled(),
            outlines,
            kerning: kerning::pairs(&tables, characters),
        };
        face.check_has_glyphs(characters)?;
        if !face.has_valid_metrics() {
            return Err(invalid_metrics_problem());
        }
        Ok(face)
    }

    fn check_has_glyphs(&self, characters: &[char]) -> Result<(), Problem> {
        check_has_glyphs(characters, &|character| self.find_glyph(character).is_some())
    }

    /// Returns true if it is safe to rasterise the glyphs. The rasteriser allocates memory according to
    /// the metrics, and assumes that the curves stay inside each glyph's bounding box.
    fn has_valid_metrics(&self) -> bool {
        let max_extent = 2.0 * (self.ascent - self.descent);
        self.outlines.iter().all(|glyph| {
            glyph.advance < max_extent
                && glyph
                    .outline
                    .as_ref()
                    .is_none_or(|outline| is_valid_outline(outline, max_extent))
        })
    }

    fn find_glyph(&self, character: char) -> Option<&GlyphOutline> {
        self.outlines.iter().find(|glyph| glyph.character == character)
    }

    /// Returns the pixels per font unit, for a line that is `height` pixels high.
    fn scale(&self, height: u32) -> f32 {
        height as f32 / (self.ascent - self.descent)
    }

    fn max_digit_advance(&self) -> f32 {
        let digits = self.outlines.iter().filter(|glyph| glyph.character.is_ascii_digit());
        digits.map(|glyph| glyph.advance).fold(1.0, f32::max)
    }

    pub(super) fn cell_width(&self, height: u32) -> u32 {
        ((self.max_digit_advance() * self.scale(height)).ceil() as u32).max(1)
    }

    pub(super) fn advance(&self, character: char, next: Option<char>, height: u32) -> f32 {
        let pair =
            self.kerning.iter().find(|(left, right, _)| (*left, Some(*right)) == (character, next));
        let kerning = pair.map_or(0.0, |(.., units)| f32::from(*units));
        let advance = self.find_glyph(character).map_or(0.0, |glyph| glyph.advance);
        (advance + kerning) * self.scale(height)
    }

    pub(super) fn glyph(
        &self,
        character: char,
        height: u32,
        spacing: Spacing,
    ) -> Result<Glyph, Problem> {
        let Some(GlyphOutline { advance, outline: Some(outline), .. }) = self.find_glyph(character)
        else {
            return Ok(Glyph::default());
        };
        let mut scale = self.scale(height);
        let mut left = 0.0;
        let baseline = (self.ascent * scale).round();
        if spacing == Spacing::Monospace {
            // A glyph that is wider than a digit, such as `%`, is shrunk to the width of a digit.
            scale *= (self.max_digit_advance() / advance).min(1.0);
            left = (self.cell_width(height) as f32 - advance * scale) / 2.0;
        }
        rasterise(outline.clone(), scale, left, baseline)
    }
}

/// Draws a valid `outline` with its origin at `left` and `baseline`. `scale` is in pixels per font unit.
pub fn rasterise(outline: Outline, scale: f32, left: f32, baseline: f32) -> Result<Glyph, Problem> {
    let positioned = GlyphId(0).with_scale_and_position(1.0, point(left, baseline));
    let factor = PxScaleFactor { horizontal: scale, vertical: scale };
    let outlined = OutlinedGlyph::new(positioned, outline, factor);
    let bounds = outlined.px_bounds();
    let size = Size::new(bounds.width() as u32, bounds.height() as u32);
    let mut coverage = limits::try_vec(size.area() as usize, 0)?;
    // The rasteriser has one `f32` for each pixel.
    limits::check_memory(coverage.len().saturating_mul(size_of::<f32>()))?;
    outlined.draw(|x, y, fraction| {
        if let Some(pixel) = coverage.get_mut(y as usize * size.width as usize + x as usize) {
            *pixel = (fraction * 255.0).round() as u8;
        }
    });
    Ok(Glyph { rect: Rect::at(bounds.min.x as i32, bounds.min.y as i32, size), coverage })
}

/// Returns true if the bounding box is within `max_extent` of the origin and contains all curve endpoints.
pub fn is_valid_outline(outline: &Outline, max_extent: f32) -> bool {
    use ab_glyph::OutlineCurve::{Cubic, Line, Quad};
    // In the bounds of an ab_glyph outline, `min.y` is the top, so it is greater than `max.y`.
    let ab_glyph::Rect { min, max } = outline.bounds;
    let is_inside = |point: &ab_glyph::Point| {
        (min.x - 1.0..=max.x + 1.0).contains(&point.x)
            && (max.y - 1.0..=min.y + 1.0).contains(&point.y)
    };
    [min.x, min.y, max.x, max.y].iter().all(|edge| edge.abs() < max_extent)
        && outline.curves.iter().all(|curve| {
            let (Line(start, end) | Quad(start, _, end) | Cubic(start, _, _, end)) = curve;
            is_inside(start) && is_inside(end)
        })
}
