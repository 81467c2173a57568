//! The part of a screen that a theme is laid out in.

use crate::engine::{
    geometry::{Rect, Size},
    theme::spec::Anchor,
};

/// What a device asks for, whatever its screen's size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ViewportSettings {
    /// The per cent of the screen that is lost at each edge.
    pub overscan: u32,
    /// A picture for each eye of a headset.
    pub is_split: bool,
    /// How far the picture is moved to the right, and its twin to the left.
    pub offset: i32,
}

impl ViewportSettings {
    pub const MAX_OVERSCAN: u32 = 49;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Viewport {
    /// As the user sees it: the panel's size, turned.
    pub screen: Size,
    /// What the theme takes for the screen, before the offset.
    area: Rect,
    pub offset: i32,
    /// How far to the right everything is drawn a second time.
    pub second_eye_offset: Option<i32>,
}

impl Viewport {
    pub fn new(
        screen: Size,
        ViewportSettings { overscan, is_split, offset }: ViewportSettings,
    ) -> Self {
        let [across, down] = [screen.width, screen.height].map(|side| side * overscan / 100);
        let eyes = if is_split { 2 } else { 1 };
        let width = ((screen.width - 2 * across) / eyes).max(1);
        let area = Rect::at(across as i32, down as i32, Size::new(width, screen.height - 2 * down));
        Self {
            screen,
            area,
            offset,
            second_eye_offset: is_split.then_some(width as i32 - 2 * offset),
        }
    }

    pub fn size(self) -> Size {
        self.area.size()
    }

    /// Where a part of the room lies on the screen.
    pub fn place(self, rect: Rect) -> Rect {
        rect.translated(self.area.left + self.offset, self.area.top)
    }

    /// Where something of `size` lies on the screen.
    pub fn anchor(self, x: Anchor, y: Anchor, size: Size) -> Rect {
        let room = self.size();
        self.place(Rect::at(
            x.start(size.width, room.width),
            y.start(size.height, room.height),
            size,
        ))
    }

    /// What a background covers: the screen, or each eye's half.
    pub fn background_size(self) -> Size {
        let eyes = if self.second_eye_offset.is_some() { 2 } else { 1 };
        Size::new(self.screen.width.div_ceil(eyes), self.screen.height)
    }
}
