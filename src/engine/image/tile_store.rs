//! Pictures, kept as square tiles, in as few bytes a pixel as their files have.
//!
//! Frames are often mostly black and mostly alike. A tile that is blank, or the same as in the
//! frame before, is not stored again; and two frames differ only where their tiles' ids do.

use super::{
    bitmap::{Bitmap, Rgb},
    colours::ColourFormat,
};
use crate::engine::{diagnostic::Problem, geometry::Size};

pub const TILE_SIZE: usize = 16;

/// Where a tile's bytes start. Tiles at a picture's edges are stored only as large as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileId(pub(super) u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpriteId(pub(super) usize);

#[derive(Debug)]
pub struct Sprite {
    pub size: Size,
    pub colour_format: ColourFormat,
    /// Row after row.
    pub tiles: Vec<TileId>,
    /// The tile that is all black, or all clear. A palette may have no such colour.
    pub blank_tile: Option<TileId>,
}

impl Sprite {
    pub fn columns(&self) -> usize {
        (self.size.width as usize).div_ceil(TILE_SIZE)
    }
}

#[derive(Debug, Default)]
pub struct TileStore {
    pub(super) bytes: Vec<u8>,
    pub(super) sprites: Vec<Sprite>,
}

/// How full a store was at some time.
#[derive(Clone, Copy, Debug)]
pub struct Checkpoint {
    bytes: usize,
    sprites: usize,
}

impl TileStore {
    pub fn sprite(&self, id: SpriteId) -> &Sprite {
        &self.sprites[id.0]
    }

    /// A tile's bytes, row after row, and whatever follows them.
    #[inline(always)]
    pub fn tile(&self, id: TileId) -> &[u8] {
        &self.bytes[id.0 as usize..]
    }

    /// The sprite that a new, opaque one of this size might share tiles with.
    pub fn last_opaque_sprite(&self, size: Size) -> Option<&Sprite> {
        self.sprites.iter().rfind(|sprite| sprite.size == size && sprite.colour_format.is_opaque())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { bytes: self.bytes.len(), sprites: self.sprites.len() }
    }

    /// Forgets all that was added after `mark`.
    pub fn roll_back(&mut self, mark: Checkpoint) {
        self.bytes.truncate(mark.bytes);
        self.sprites.truncate(mark.sprites);
    }

    /// The sprite, on black.
    pub fn bitmap(&self, id: SpriteId) -> Result<Bitmap, Problem> {
        let mut bitmap = Bitmap::black(self.sprite(id).size)?;
        let rows = bitmap.pixels.chunks_exact_mut(bitmap.size.width as usize);
        rows.enumerate().for_each(|(y, row)| self.blend_row(id, y, row));
        Ok(bitmap)
    }

    /// Lays row `y` of the sprite over `row`, which is as long as the sprite is wide.
    pub fn blend_row(&self, id: SpriteId, y: usize, row: &mut [Rgb]) {
        let sprite = self.sprite(id);
        for (part, tile) in
            row.chunks_mut(TILE_SIZE).zip(&sprite.tiles[y / TILE_SIZE * sprite.columns()..])
        {
            let length = part.len() * sprite.colour_format.bytes_per_pixel();
            sprite
                .colour_format
                .blend_row(&self.tile(*tile)[y % TILE_SIZE * length..][..length], part);
        }
    }
}
