//! Turning a picture for a panel that is mounted turned.

use crate::engine::geometry::{Rect, Size};

/// How far the picture is turned clockwise on the panel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    Deg0,
    Deg90,
    Deg180,
    Deg270,
}

impl Rotation {
    pub const ALL: [Self; 4] = [Self::Deg0, Self::Deg90, Self::Deg180, Self::Deg270];

    pub fn degrees(self) -> u16 {
        self as u16 * 90
    }

    /// The picture's size from the panel's, or the other way round.
    pub fn rotate_size(self, size: Size) -> Size {
        match self {
            Self::Deg0 | Self::Deg180 => size,
            Self::Deg90 | Self::Deg270 => Size::new(size.height, size.width),
        }
    }

    /// Where a part of a picture of `size` lies on the panel.
    pub fn rotate_rect(self, Rect { left, top, right, bottom }: Rect, size: Size) -> Rect {
        let (width, height) = (size.width as i32, size.height as i32);
        let [left, top, right, bottom] = match self {
            Self::Deg0 => [left, top, right, bottom],
            Self::Deg90 => [height - bottom, left, height - top, right],
            Self::Deg180 => [width - right, height - bottom, width - left, height - top],
            Self::Deg270 => [top, width - right, bottom, width - left],
        };
        Rect { left, top, right, bottom }
    }

    /// The turn that undoes this one.
    pub fn inverse(self) -> Self {
        match self {
            Self::Deg90 => Self::Deg270,
            Self::Deg270 => Self::Deg90,
            same => same,
        }
    }

    /// How far on in a picture, kept in rows of `length`, is what lies to the right on the panel.
    pub(super) fn horizontal_step(self, length: usize) -> isize {
        match self {
            Self::Deg0 => 1,
            Self::Deg90 => -(length as isize),
            Self::Deg180 => -1,
            Self::Deg270 => length as isize,
        }
    }
}
