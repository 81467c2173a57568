//! Stores images (sprites) as tiles of 16x16 pixels, with no more bytes per pixel than their files have.
//!
//! Animation frames are often mostly black and very similar. A tile that is blank, or the same as in the
//! previous frame, is not stored again. Two frames can differ only where their tile ids differ.

use super::{
    bitmap::{Bitmap, Rgb},
    colour_format::{ColourFormat, Palette},
};
use crate::engine::{diagnostic::Problem, geometry::Size};

pub const TILE_SIZE: usize = 16;

/// A tile's byte offset in `TileStore::bytes`. Partial tiles at an image's edges are stored without padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileId(pub(super) u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SpriteId(pub(super) usize);

#[derive(Debug)]
pub struct Sprite {
    pub size: Size,
    pub colour_format: ColourFormat,
    /// The ids of the image's tiles (16x16 pixel blocks), in row-major order.
    pub tiles: Vec<TileId>,
    /// The tile that is all black (in an opaque format) or all transparent. It is `None` if the palette
    /// has no such colour.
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
    /// The number of tile ids in all sprites.
    pub(super) id_count: usize,
}

/// The size of a store at one moment, for [`TileStore::roll_back`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Checkpoint {
    byte_count: usize,
    sprite_count: usize,
    id_count: usize,
}

impl TileStore {
    pub fn sprite(&self, id: SpriteId) -> &Sprite {
        &self.sprites[id.0]
    }

    /// Returns a slice that starts with the tile's pixels, in row-major order, and runs to the end of the
    /// store.
    #[inline(always)]
    pub fn tile(&self, id: TileId) -> &[u8] {
        &self.bytes[id.0 as usize..]
    }

    /// Returns the most recent opaque sprite of this size. A new opaque sprite may share tiles with it.
    pub fn last_opaque_sprite(&self, size: Size) -> Option<&Sprite> {
        self.sprites.iter().rfind(|sprite| sprite.size == size && sprite.colour_format.is_opaque())
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            byte_count: self.bytes.len(),
            sprite_count: self.sprites.len(),
            id_count: self.id_count,
        }
    }

    /// Removes everything that was added after `checkpoint`. The memory is kept for the next sprites.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.bytes.truncate(checkpoint.byte_count);
        self.sprites.truncate(checkpoint.sprite_count);
        self.id_count = checkpoint.id_count;
    }

    /// Frees the memory that [`Self::roll_back`] has kept.
    pub fn shrink(&mut self) {
        self.bytes.shrink_to_fit();
    }

    /// Returns the approximate memory that the sprites use.
    pub fn byte_count(&self) -> usize {
        let bytes_per_sprite = size_of::<Sprite>() + size_of::<Palette>();
        self.bytes.len()
            + self.id_count * size_of::<TileId>()
            + self.sprites.len() * bytes_per_sprite
    }

    /// Returns the sprite as a bitmap, blended onto black.
    pub fn bitmap(&self, id: SpriteId) -> Result<Bitmap, Problem> {
        let mut bitmap = Bitmap::black(self.sprite(id).size)?;
        let rows = bitmap.pixels.chunks_exact_mut(bitmap.size.width as usize);
        rows.enumerate().for_each(|(y, row)| self.blend_row(id, y, row));
        Ok(bitmap)
    }

    /// Blends row `y` of the sprite over `row`, whose length must equal the sprite's width.
    pub fn blend_row(&self, id: SpriteId, y: usize, row: &mut [Rgb]) {
        let sprite = self.sprite(id);
        for (segment, tile) in
            row.chunks_mut(TILE_SIZE).zip(&sprite.tiles[y / TILE_SIZE * sprite.columns()..])
        {
            let row_bytes = segment.len() * sprite.colour_format.bytes_per_pixel();
            sprite
                .colour_format
                .blend_row(&self.tile(*tile)[y % TILE_SIZE * row_bytes..][..row_bytes], segment);
        }
    }
}
