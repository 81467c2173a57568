//! Turning a picture for a panel that is mounted turned.

use crate::engine::geometry::{Rect, Size};

/// How far the picture is turned clockwise on the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    Upright,
    Quarter,
    Half,
    ThreeQuarters,
}

impl Rotation {
    pub const ALL: [Self; 4] = [Self::Upright, Self::Quarter, Self::Half, Self::ThreeQuarters];

    pub fn degrees(self) -> u16 {
        self as u16 * 90
    }

    /// The picture's size from the panel's, or the other way round.
    pub fn size(self, size: Size) -> Size {
        match self {
            Self::Upright | Self::Half => size,
            Self::Quarter | Self::ThreeQuarters => Size::new(size.height, size.width),
        }
    }

    /// Where a part of a picture of `size` lies on the panel.
    pub fn rect(self, Rect { left, top, right, bottom }: Rect, size: Size) -> Rect {
        let (width, height) = (size.width as i32, size.height as i32);
        let [left, top, right, bottom] = match self {
            Self::Upright => [left, top, right, bottom],
            Self::Quarter => [height - bottom, left, height - top, right],
            Self::Half => [width - right, height - bottom, width - left, height - top],
            Self::ThreeQuarters => [top, width - right, bottom, width - left],
        };
        Rect { left, top, right, bottom }
    }

    /// The turn that undoes this one.
    pub fn reversed(self) -> Self {
        match self {
            Self::Quarter => Self::ThreeQuarters,
            Self::ThreeQuarters => Self::Quarter,
            same => same,
        }
    }

    /// How far on in a picture, kept in rows of `length`, is what lies to the right on the panel.
    pub(super) fn step_across(self, length: usize) -> isize {
        match self {
            Self::Upright => 1,
            Self::Quarter => -(length as isize),
            Self::Half => -1,
            Self::ThreeQuarters => length as isize,
        }
    }
}
