//! Lays out one line of unshaped text on the screen, and caches its rasterised glyphs.

use super::{
    layout::{Dithering, PlacedSprite},
    viewport::Viewport,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    image::{ColourFormat, font::Font, tile_store::TileStore},
    text::characters::is_invisible,
    theme::{position::Anchor, spec::TextStyle},
};

#[derive(Debug)]
pub struct TextLabel {
    pub style: TextStyle,
    font: Font,
    /// True for the clock and the percentage, which are positioned and truncated as in Android's charger.
    is_android_field: bool,
    colour_format: ColourFormat,
    /// The glyphs rasterised so far, relative to the pen (the text's drawing position). A space has no image.
    glyphs: Vec<(char, Option<PlacedSprite>)>,
}

impl TextLabel {
    pub(super) fn new(style: TextStyle, font: Font, is_android_field: bool) -> Self {
        let colour_format = style.colour_format();
        Self { style, font, is_android_field, colour_format, glyphs: Vec::new() }
    }

    /// Returns each character of `text` with its advance width in pixels.
    fn advances(&self, text: &str) -> impl Iterator<Item = (char, f32)> {
        let mut characters = text.chars().filter(|c| !is_invisible(*c)).peekable();
        std::iter::from_fn(move || {
            let character = characters.next()?;
            Some((character, self.font.advance(character, characters.peek().copied())))
        })
    }

    pub fn size(&self, text: &str) -> Size {
        let width: f32 = self.advances(text).map(|(_, advance)| advance).sum();
        Size::new(width.round() as u32, self.font.height())
    }

    /// Returns the rectangle of `text` in screen coordinates. It may extend past the screen's edges.
    fn rect(&self, text: &str, progress: f32, viewport: Viewport) -> Rect {
        let size = self.size(text);
        let TextStyle { x, y, .. } = self.style;
        if !self.is_android_field {
            return viewport.place(x, y, progress, size);
        }
        let x = x.anchor_at(progress, size.width, viewport.size().width);
        let y = y.anchor_at(progress, size.height, viewport.size().height);
        // As in Android's charger, `split_offset` does not move text that is anchored to the right edge.
        let cancelled_offset = if matches!(x, Anchor::End(_)) { viewport.offset } else { 0 };
        let left = android_position(x, size.width, viewport.size().width, cancelled_offset);
        let top = android_position(y, size.height, viewport.size().height, 0);
        viewport.to_screen(Rect::at(left, top, size))
    }

    /// Appends one placed sprite for each visible glyph of `text` to `sprites`. Returns the text's rectangle.
    pub(super) fn lay_out(
        &mut self,
        text: &str,
        progress: f32,
        viewport: Viewport,
        store: &mut TileStore,
        sprites: &mut Vec<PlacedSprite>,
    ) -> Result<Rect, Problem> {
        self.add_glyphs(text.chars(), store)?;
        let text_rect = self.rect(text, progress, viewport);
        let mut pen_x = 0.0_f32;
        for (character, advance) in self.advances(text) {
            let left = text_rect.left + pen_x.round() as i32;
            let cell = Rect { left, right: left + advance as i32, ..text_rect };
            if self.is_android_field && cell.intersection(Rect::from_size(viewport.screen)) != cell
            {
                break;
            }
            if let Some(Some(glyph)) = self.cached_glyph(character) {
                sprites.push(glyph.translated(left, text_rect.top));
            }
            pen_x += advance;
        }
        Ok(text_rect)
    }

    /// Returns `None` if the character is not cached, and `Some(None)` if it has no pixels.
    fn cached_glyph(&self, character: char) -> Option<Option<PlacedSprite>> {
        self.glyphs.iter().find(|(cached, _)| *cached == character).map(|(_, placed)| *placed)
    }

    /// Rasterises and caches each of `characters` that is not cached yet.
    fn add_glyphs(
        &mut self,
        characters: impl Iterator<Item = char>,
        store: &mut TileStore,
    ) -> Result<(), Problem> {
        let dithering =
            if self.is_android_field { Dithering::Never } else { Dithering::TranslucentPixels };
        for character in characters {
            if self.cached_glyph(character).is_some() {
                continue;
            }
            let glyph = self.font.glyph(character)?;
            let placed = if glyph.coverage.is_empty() {
                None
            } else {
                let sprite =
                    store.add_rows(glyph.rect.size(), &self.colour_format, &glyph.coverage)?;
                Some(PlacedSprite::new(sprite, glyph.rect, dithering))
            };
            self.glyphs.push((character, placed));
        }
        Ok(())
    }
}

/// Returns the left or top coordinate of the clock or the percentage in the viewport. As in Android's
/// charger, the text is centred if that coordinate would be negative.
fn android_position(
    anchor: Anchor,
    length: u32,
    viewport_length: u32,
    cancelled_offset: i32,
) -> i32 {
    let start = anchor.start(length, viewport_length) - cancelled_offset;
    if start < 0 { Anchor::Centre(0).start(length, viewport_length) } else { start }
}
