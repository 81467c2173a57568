//! A buffer to draw into. It is only ever written: reading scan-out memory is slow.

use super::{Contents, PixelFormat};
use crate::{
    geometry::{Rect, Size},
    theme::{
        image::{BLACK, Rgb},
        store::TILE,
    },
};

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
    #[cfg(feature = "studio")]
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

    fn tile(self, tile: &Tile) -> Tile {
        const LAST: usize = TILE - 1;
        fn from(pixel: impl Fn(usize, usize) -> Rgb) -> Tile {
            let mut turned = [[BLACK; TILE]; TILE];
            for (y, row) in turned.iter_mut().enumerate() {
                row.iter_mut().enumerate().for_each(|(x, out)| *out = pixel(x, y));
            }
            turned
        }
        match self {
            Self::Upright => *tile,
            Self::Quarter => from(|x, y| tile[LAST - x][y]),
            Self::Half => from(|x, y| tile[LAST - y][LAST - x]),
            Self::ThreeQuarters => from(|x, y| tile[x][LAST - y]),
        }
    }
}

pub type Tile = [[Rgb; TILE]; TILE];

pub struct Canvas<'a> {
    bytes: &'a mut [u8],
    size: Size,
    stride: usize,
    format: PixelFormat,
    pub(super) contents: &'a mut Contents,
}

impl<'a> Canvas<'a> {
    /// `None` if `bytes` cannot hold such a picture.
    pub fn new(
        bytes: &'a mut [u8],
        size: Size,
        stride: usize,
        format: PixelFormat,
        contents: &'a mut Contents,
    ) -> Option<Self> {
        let line = (size.width as usize).checked_mul(format.bytes())?;
        let length = stride.checked_mul(size.height.checked_sub(1)? as usize)?.checked_add(line)?;
        let bytes = bytes.get_mut(..length).filter(|_| (1..=stride).contains(&line))?;
        Some(Self { bytes, size, stride, format, contents })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn contents(&self) -> Contents {
        *self.contents
    }

    pub(super) fn clear(&mut self) {
        let length = self.size.width as usize * self.format.bytes();
        self.bytes
            .chunks_mut(self.stride)
            .for_each(|line| self.format.fill_black(&mut line[..length]));
    }

    /// Fills the canvas with rows of its own width.
    #[cfg(feature = "studio")]
    pub fn fill(&mut self, pixels: &[Rgb]) {
        self.format.pack(
            pixels.chunks_exact(self.size.width as usize),
            self.bytes.chunks_mut(self.stride),
        );
        *self.contents = Contents::Unknown;
    }

    /// Writes `tile` to `cell` of the panel, as far as that lies on it.
    pub(super) fn put(&mut self, cell: Rect, tile: &Tile, rotation: Rotation) {
        let visible = cell.intersection(Rect::of(self.size));
        if visible.is_empty() {
            return;
        }
        let turned;
        let tile = if rotation == Rotation::Upright {
            tile
        } else {
            turned = rotation.tile(tile);
            &turned
        };
        let start =
            visible.top as usize * self.stride + visible.left as usize * self.format.bytes();
        let lines = self.bytes[start..].chunks_mut(self.stride);
        if visible == cell {
            self.format.pack(tile.iter().map(|row| row.as_slice()), lines);
        } else {
            let (across, down) = visible.within(cell);
            self.format.pack(tile[down].iter().map(|row| &row[across.clone()]), lines);
        }
    }
}
