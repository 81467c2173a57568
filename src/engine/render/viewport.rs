//! The viewport: the part of the screen in which a theme is laid out, after overscan and split screen.

use crate::engine::{
    geometry::{Rect, Size},
    theme::position::{Anchor, Position},
};

/// The device's settings that determine the viewport. They do not depend on the screen's size.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ViewportSettings {
    /// The percentage of the screen that is not visible at each edge.
    pub overscan: u32,
    /// True if the screen is split into two halves, one for each eye of a headset.
    pub is_split: bool,
    /// The number of pixels by which the image moves right. On a split screen, the copy for the right eye
    /// moves left by as many.
    pub offset: i32,
}

impl ViewportSettings {
    pub const MAX_OVERSCAN: u32 = 49;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Viewport {
    /// The screen's size as the user sees it, which is the panel's size after rotation.
    pub screen: Size,
    /// The area that the theme treats as the whole screen, before `offset` is applied.
    area: Rect,
    pub offset: i32,
    /// On a split screen, everything is drawn a second time, this many pixels further right.
    pub second_eye_offset: Option<i32>,
}

impl Viewport {
    pub fn new(
        screen: Size,
        ViewportSettings { overscan, is_split, offset }: ViewportSettings,
    ) -> Self {
        let [margin_x, margin_y] = [screen.width, screen.height].map(|side| side * overscan / 100);
        let eyes = if is_split { 2 } else { 1 };
        let width = ((screen.width - 2 * margin_x) / eyes).max(1);
        let area = Rect::at(
            margin_x as i32,
            margin_y as i32,
            Size::new(width, screen.height - 2 * margin_y),
        );
        let second_eye_offset = if is_split { Some(width as i32 - 2 * offset) } else { None };
        Self { screen, area, offset, second_eye_offset }
    }

    pub fn size(self) -> Size {
        self.area.size()
    }

    /// Converts a rectangle from viewport coordinates to screen coordinates.
    pub fn to_screen(self, rect: Rect) -> Rect {
        rect.translated(self.area.left + self.offset, self.area.top)
    }

    /// Returns the screen rectangle of an object of `size` that is anchored at `x` and `y`.
    pub fn anchor(self, x: Anchor, y: Anchor, size: Size) -> Rect {
        let left = x.start(size.width, self.size().width);
        let top = y.start(size.height, self.size().height);
        self.to_screen(Rect::at(left, top, size))
    }

    /// Like [`Self::anchor`], for an object that is `progress` (0 to 1) of the way through its ranges.
    pub fn place(self, x: Position, y: Position, progress: f32, size: Size) -> Rect {
        let x = x.anchor_at(progress, size.width, self.size().width);
        let y = y.anchor_at(progress, size.height, self.size().height);
        self.anchor(x, y, size)
    }

    /// Returns the size that a background must cover: the whole screen, or one half of a split screen.
    pub fn background_size(self) -> Size {
        let eyes = if self.second_eye_offset.is_some() { 2 } else { 1 };
        Size::new(self.screen.width.div_ceil(eyes), self.screen.height)
    }
}
