//! The clock or the percentage: its glyphs, and where they go.

use super::{
    layout::{Finish, Item},
    room::Room,
};
use crate::{
    diagnostic::Fault,
    geometry::{Rect, Size},
    picture::{
        font::{CHARACTERS, Font},
        store::{SpriteId, Store},
    },
    theme::description::{Anchor, Style},
};

#[derive(Debug)]
pub struct Label {
    pub style: Style,
    pub cell: Size,
    /// Those of `CHARACTERS`.
    glyphs: Vec<SpriteId>,
}

impl Label {
    pub(super) fn new(style: Style, font: &Font, store: &mut Store) -> Result<Self, Fault> {
        let [r, g, b] = style.colour;
        Ok(Self { style, cell: font.cell, glyphs: font.add_to(store, [r, g, b, style.alpha])? })
    }

    /// Where a text of `length` characters belongs, on the screen or not.
    pub fn rect(&self, length: usize, room: Room) -> Rect {
        let size = Size::new(self.cell.width * length as u32, self.cell.height);
        // As in Android's charger, the offset does not move text that keeps to the right edge.
        let held_back = if matches!(self.style.x, Anchor::End(_)) { room.offset } else { 0 };
        let left = position(self.style.x, size.width, room.size().width, held_back);
        let top = position(self.style.y, size.height, room.size().height, 0);
        room.place(Rect::at(left, top, size))
    }

    /// Hands over the glyphs of `text`, up to the first that is not wholly on the screen.
    pub(super) fn set(&self, text: &[u8], room: Room, mut take: impl FnMut(Item)) {
        let whole = self.rect(text.len(), room);
        let mut rect = Rect::at(whole.left, whole.top, self.cell);
        for character in text {
            if rect.intersection(Rect::of(room.screen)) != rect {
                break;
            }
            if let Some(index) = CHARACTERS.iter().position(|known| known == character) {
                take(Item::new(self.glyphs[index], rect, Finish::Exact));
            }
            rect = rect.moved(self.cell.width as i32, 0);
        }
    }
}

fn position(anchor: Anchor, length: u32, room: u32, held_back: i32) -> i32 {
    let wanted = anchor.start(length, room) - held_back;
    if wanted < 0 { Anchor::Centre(0).start(length, room) } else { wanted }
}
