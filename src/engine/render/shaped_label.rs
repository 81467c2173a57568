//! Lays out a shaped text on the screen. It is shaped again only when the text changes.

use ab_glyph::{Font as _, GlyphId};

use super::layout::{Dithering, PlacedSprite};
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::{
        ColourFormat,
        outline_font::{is_valid_outline, rasterise},
        tile_store::TileStore,
    },
    text::{self, BlockStyle, FontStack, OpenFace, TextBlock},
};

/// A glyph is drawn at this many positions within a pixel, so that joined letters meet without a gap.
const SUBPIXEL_STEPS: i32 = 4;
/// A glyph that reaches further than this many line heights from its origin is not drawn. Rasterising it
/// could use up the memory.
const MAX_GLYPH_EXTENT: f32 = 3.0;

#[derive(Debug)]
pub struct ShapedLabel {
    pub fonts: FontStack,
    style: BlockStyle,
    glyph_cache: GlyphCache,
    /// The text that `size` and `sprites` belong to.
    text: String,
    size: Size,
    /// The line height of `text`, after any shrinking.
    line_height: u32,
    /// The positions are relative to the top left corner of the text.
    sprites: Vec<PlacedSprite>,
}

#[derive(Debug)]
struct GlyphCache {
    colour_format: ColourFormat,
    /// The glyphs rasterised so far, relative to their origin on the baseline. A space has no image.
    glyphs: Vec<(GlyphKey, Option<PlacedSprite>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct GlyphKey {
    face: usize,
    id: u16,
    line_height: u32,
    subpixel: i32,
}

impl ShapedLabel {
    pub(super) fn new(fonts: FontStack, style: BlockStyle, colour_format: ColourFormat) -> Self {
        let glyph_cache = GlyphCache { colour_format, glyphs: Vec::new() };
        Self {
            fonts,
            style,
            glyph_cache,
            text: String::new(),
            size: Size::default(),
            line_height: style.line_height,
            sprites: Vec::new(),
        }
    }

    /// Returns the size at which the latest text is drawn, as a percentage of the requested size.
    pub(super) fn size_percent(&self) -> u32 {
        100 * self.line_height / self.style.line_height
    }

    /// Returns the size of `text`, and one sprite for each visible glyph, relative to the top left corner.
    pub(super) fn lay_out(
        &mut self,
        text: &str,
        store: &mut TileStore,
    ) -> Result<(Size, &[PlacedSprite]), Problem> {
        if text != self.text {
            (self.size, self.line_height, self.sprites) = self.fonts.with_faces(|faces| {
                let block = text::lay_out(text, faces, self.style)?;
                Ok((block.size, block.line_height, self.glyph_cache.place(&block, faces, store)?))
            })?;
            text.clone_into(&mut self.text);
        }
        Ok((self.size, &self.sprites))
    }
}

impl GlyphCache {
    fn place(
        &mut self,
        block: &TextBlock,
        faces: &[OpenFace],
        store: &mut TileStore,
    ) -> Result<Vec<PlacedSprite>, Problem> {
        let mut sprites = Vec::new();
        for glyph in &block.glyphs {
            let steps = (glyph.x * SUBPIXEL_STEPS as f32).round() as i32;
            let key = GlyphKey {
                face: glyph.face,
                id: glyph.id,
                line_height: block.line_height,
                subpixel: steps.rem_euclid(SUBPIXEL_STEPS),
            };
            let sprite = match self.glyphs.iter().find(|(cached, _)| *cached == key) {
                Some((_, sprite)) => *sprite,
                None => {
                    let sprite =
                        self.rasterise(key, &faces[key.face], block.pixels_per_em, store)?;
                    self.glyphs.push((key, sprite));
                    sprite
                }
            };
            if let Some(sprite) = sprite {
                sprites.push(sprite.translated(steps.div_euclid(SUBPIXEL_STEPS), glyph.baseline));
            }
        }
        Ok(sprites)
    }

    fn rasterise(
        &self,
        key: GlyphKey,
        face: &OpenFace,
        pixels_per_em: f32,
        store: &mut TileStore,
    ) -> Result<Option<PlacedSprite>, Problem> {
        let font = &face.outlines;
        let (Some(outline), Some(units_per_em)) =
            (font.outline(GlyphId(key.id)), font.units_per_em())
        else {
            return Ok(None);
        };
        let scale = pixels_per_em / units_per_em;
        if !is_valid_outline(&outline, MAX_GLYPH_EXTENT * key.line_height as f32 / scale) {
            return Ok(None);
        }
        let glyph = rasterise(outline, scale, key.subpixel as f32 / SUBPIXEL_STEPS as f32, 0.0)?;
        if glyph.coverage.is_empty() {
            return Ok(None);
        }
        let sprite = store.add_rows(glyph.rect.size(), &self.colour_format, &glyph.coverage)?;
        Ok(Some(PlacedSprite::new(sprite, glyph.rect, Dithering::TranslucentPixels)))
    }
}
