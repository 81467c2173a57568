//! Rotates the image for a panel that is not mounted upright.

use crate::engine::geometry::{Rect, Size};

/// The clockwise rotation of the image on the panel.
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

    /// Converts the panel's size to the screen's size, or the screen's size to the panel's.
    pub fn rotate_size(self, size: Size) -> Size {
        match self {
            Self::Deg0 | Self::Deg180 => size,
            Self::Deg90 | Self::Deg270 => Size::new(size.height, size.width),
        }
    }

    /// Returns the position of a rectangle after the image that contains it is rotated. `size` is the size
    /// of the image before rotation.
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

    /// Returns the rotation that undoes this one.
    pub fn inverse(self) -> Self {
        match self {
            Self::Deg90 => Self::Deg270,
            Self::Deg270 => Self::Deg90,
            same => same,
        }
    }

    /// Returns how the index into an unrotated, row-major grid changes for one step to the right on the
    /// panel. The grid has `columns` columns.
    pub(super) fn horizontal_step(self, columns: usize) -> isize {
        match self {
            Self::Deg0 => 1,
            Self::Deg90 => -(columns as isize),
            Self::Deg180 => -1,
            Self::Deg270 => columns as isize,
        }
    }
}
