//! A line of words on one screen: its glyphs, and where they go.

use super::{
    layout::{Dithering, PlacedSprite},
    viewport::Viewport,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    image::{ColourFormat, font::Font, tile_store::TileStore},
    theme::spec::{Anchor, TextStyle},
};

#[derive(Debug)]
pub struct TextLabel {
    pub style: TextStyle,
    pub font: Font,
    /// The clock and the percentage are placed and cut short as Android's charger does it.
    is_android_field: bool,
    colour_format: ColourFormat,
    /// Those drawn so far, placed from the pen. A space has no item.
    glyphs: Vec<(char, Option<PlacedSprite>)>,
}

impl TextLabel {
    pub(super) fn new(style: TextStyle, font: Font, is_androids: bool) -> Self {
        let [r, g, b] = style.colour;
        let ink = ColourFormat::coverage([r, g, b, style.alpha]);
        Self { style, font, is_android_field: is_androids, colour_format: ink, glyphs: Vec::new() }
    }

    /// Each character, with how far the pen then moves on.
    fn advances(&self, text: &str) -> impl Iterator<Item = (char, f32)> {
        let mut characters = text.chars().peekable();
        std::iter::from_fn(move || {
            let character = characters.next()?;
            Some((character, self.font.advance(character, characters.peek().copied())))
        })
    }

    pub fn size(&self, text: &str) -> Size {
        let width: f32 = self.advances(text).map(|(_, advance)| advance).sum();
        Size::new(width.round() as u32, self.font.height())
    }

    /// Where `text` belongs, on the screen or not.
    pub fn rect(&self, text: &str, room: Viewport) -> Rect {
        let (size, TextStyle { x, y, .. }) = (self.size(text), self.style);
        if !self.is_android_field {
            return room.anchor(x, y, size);
        }
        // As in Android's charger, the offset does not move text that keeps to the right edge.
        let held_back = if matches!(x, Anchor::End(_)) { room.offset } else { 0 };
        let left = position(x, size.width, room.size().width, held_back);
        let top = position(y, size.height, room.size().height, 0);
        room.place(Rect::at(left, top, size))
    }

    /// Adds the glyphs of `text` to `items`.
    pub(super) fn lay_out(
        &mut self,
        text: &str,
        room: Viewport,
        store: &mut TileStore,
        items: &mut Vec<PlacedSprite>,
    ) -> Result<(), Problem> {
        self.add_glyphs(text.chars(), store)?;
        let (whole, mut pen) = (self.rect(text, room), 0.0_f32);
        for (character, advance) in self.advances(text) {
            let left = whole.left + pen.round() as i32;
            let cell = Rect { left, right: left + advance as i32, ..whole };
            if self.is_android_field && cell.intersection(Rect::from_size(room.screen)) != cell {
                break;
            }
            items.extend(
                self.glyph(character).flatten().map(|glyph| glyph.translated(left, whole.top)),
            );
            pen += advance;
        }
        Ok(())
    }

    fn glyph(&self, character: char) -> Option<Option<PlacedSprite>> {
        self.glyphs.iter().find(|(known, _)| *known == character).map(|(_, item)| *item)
    }

    /// Draws those of `characters` that are new.
    pub(super) fn add_glyphs(
        &mut self,
        characters: impl Iterator<Item = char>,
        store: &mut TileStore,
    ) -> Result<(), Problem> {
        let finish =
            if self.is_android_field { Dithering::Never } else { Dithering::TranslucentPixels };
        for character in characters {
            if self.glyph(character).is_none() {
                let glyph = self.font.glyph(character)?;
                let add =
                    || store.add_rows(glyph.rect.size(), &self.colour_format, &glyph.coverage);
                let sprite = (!glyph.coverage.is_empty()).then(add).transpose()?;
                self.glyphs
                    .push((character, sprite.map(|it| PlacedSprite::new(it, glyph.rect, finish))));
            }
        }
        Ok(())
    }
}

fn position(anchor: Anchor, length: u32, room: u32, held_back: i32) -> i32 {
    let wanted = anchor.start(length, room) - held_back;
    if wanted < 0 { Anchor::Centre(0).start(length, room) } else { wanted }
}
