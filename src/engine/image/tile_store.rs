//! Pictures, kept as square tiles, in as few bytes a pixel as their files have.
//!
//! Frames are often mostly black and mostly alike. A tile that is blank, or the same as in the
//! frame before, is not stored again; and two frames differ only where their tiles' ids do.

use super::{
    bitmap::{Bitmap, Rgb},
    colours::Colours,
};
use crate::engine::{diagnostic::Fault, geometry::Size};

pub const TILE: usize = 16;

/// Where a tile's bytes start. Tiles at a picture's edges are stored only as large as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileId(pub(super) u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpriteId(pub(super) usize);

#[derive(Debug)]
pub struct Sprite {
    pub size: Size,
    pub colours: Colours,
    /// Row after row.
    pub tiles: Vec<TileId>,
    /// The tile that is all black, or all clear. A palette may have no such colour.
    pub blank: Option<TileId>,
}

impl Sprite {
    pub fn columns(&self) -> usize {
        (self.size.width as usize).div_ceil(TILE)
    }
}

#[derive(Debug, Default)]
pub struct Store {
    pub(super) bytes: Vec<u8>,
    pub(super) sprites: Vec<Sprite>,
}

/// How full a store was at some time.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    bytes: usize,
    sprites: usize,
}

impl Store {
    pub fn sprite(&self, id: SpriteId) -> &Sprite {
        &self.sprites[id.0]
    }

    /// A tile's bytes, row after row, and whatever follows them.
    #[inline(always)]
    pub fn tile(&self, id: TileId) -> &[u8] {
        &self.bytes[id.0 as usize..]
    }

    /// The sprite that a new, opaque one of this size might share tiles with.
    pub fn latest(&self, size: Size) -> Option<&Sprite> {
        self.sprites.iter().rfind(|sprite| sprite.size == size && sprite.colours.is_opaque())
    }

    pub fn mark(&self) -> Mark {
        Mark { bytes: self.bytes.len(), sprites: self.sprites.len() }
    }

    /// Forgets all that was added after `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        self.bytes.truncate(mark.bytes);
        self.sprites.truncate(mark.sprites);
    }

    /// The sprite, on black.
    pub fn bitmap(&self, id: SpriteId) -> Result<Bitmap, Fault> {
        let mut bitmap = Bitmap::black(self.sprite(id).size)?;
        let rows = bitmap.pixels.chunks_exact_mut(bitmap.size.width as usize);
        rows.enumerate().for_each(|(y, row)| self.lay_row(id, y, row));
        Ok(bitmap)
    }

    /// Lays row `y` of the sprite over `row`, which is as long as the sprite is wide.
    pub fn lay_row(&self, id: SpriteId, y: usize, row: &mut [Rgb]) {
        let sprite = self.sprite(id);
        for (part, tile) in row.chunks_mut(TILE).zip(&sprite.tiles[y / TILE * sprite.columns()..]) {
            let length = part.len() * sprite.colours.bytes();
            sprite.colours.lay(&self.tile(*tile)[y % TILE * length..][..length], part);
        }
    }
}
