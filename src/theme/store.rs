//! Pictures, kept as square tiles.
//!
//! Frames are mostly black and mostly alike. A tile that is black, or the same as in the frame
//! before, is not stored again; and two frames differ only where their tiles' ids do.

use std::ops::Range;

use super::image::{BLACK, Bitmap, Rgb, no_memory};
use crate::{diagnostic::Fault, geometry::Size};

pub const TILE: usize = 16;

/// Where a tile's pixels start. Tiles at a picture's edges are stored only as large as they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TileId(u32);

impl TileId {
    pub const BLACK: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SpriteId(usize);

#[derive(Debug)]
pub struct Sprite {
    pub size: Size,
    /// Row after row.
    pub tiles: Vec<TileId>,
}

impl Sprite {
    pub fn columns(&self) -> usize {
        (self.size.width as usize).div_ceil(TILE)
    }

    /// The pixels that the tile at `index` covers: across, then down.
    pub fn span(&self, index: usize) -> (Range<usize>, Range<usize>) {
        let (left, top) = (index % self.columns() * TILE, index / self.columns() * TILE);
        let (width, height) = (self.size.width as usize, self.size.height as usize);
        (left..width.min(left + TILE), top..height.min(top + TILE))
    }
}

#[derive(Debug)]
pub struct Store {
    pixels: Vec<Rgb>,
    sprites: Vec<Sprite>,
}

/// How full a store was at some time.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pixels: usize,
    sprites: usize,
}

impl Default for Store {
    fn default() -> Self {
        Self { pixels: vec![BLACK; TILE * TILE], sprites: Vec::new() }
    }
}

impl Store {
    pub fn sprite(&self, id: SpriteId) -> &Sprite {
        &self.sprites[id.0]
    }

    /// The first `count` pixels of a tile.
    pub fn tile(&self, id: TileId, count: usize) -> &[Rgb] {
        &self.pixels[id.0 as usize..][..count]
    }

    pub fn mark(&self) -> Mark {
        Mark { pixels: self.pixels.len(), sprites: self.sprites.len() }
    }

    /// Forgets all that was added after `mark`.
    pub fn rewind(&mut self, mark: Mark) {
        self.pixels.truncate(mark.pixels);
        self.sprites.truncate(mark.sprites);
    }

    /// Starts a sprite, for [`Self::add_band`] to fill from the top.
    pub fn begin(&mut self, size: Size) -> SpriteId {
        self.sprites.push(Sprite { size, tiles: Vec::new() });
        SpriteId(self.sprites.len() - 1)
    }

    /// Adds the next row of tiles. `band` is `TILE` rows of pixels, or fewer at the bottom.
    pub fn add_band(&mut self, id: SpriteId, band: &[Rgb]) -> Result<(), Fault> {
        let (size, columns) = (self.sprite(id).size, self.sprite(id).columns());
        let all_tiles = columns * (size.height as usize).div_ceil(TILE);
        let tiles = &mut self.sprites[id.0].tiles;
        tiles.try_reserve_exact(all_tiles.saturating_sub(tiles.len())).map_err(|_| no_memory())?;
        self.pixels.try_reserve(band.len()).map_err(|_| no_memory())?;

        let before = id.0.checked_sub(1).filter(|before| self.sprites[*before].size == size);
        for _ in 0..columns {
            let index = self.sprite(id).tiles.len();
            let across = self.sprite(id).span(index).0;
            let rows = || band.chunks_exact(size.width as usize).map(|row| &row[across.clone()]);
            let like = before.and_then(|before| self.sprites[before].tiles.get(index).copied());
            let holds = |tile: &TileId| {
                let stored = self.pixels[tile.0 as usize..].chunks_exact(across.len());
                rows().zip(stored).all(|(new, old)| new == old)
            };
            let tile = match like.into_iter().chain([TileId::BLACK]).find(holds) {
                Some(same) => same,
                None => {
                    let start = u32::try_from(self.pixels.len()).map_err(|_| no_memory())?;
                    rows().for_each(|row| self.pixels.extend_from_slice(row));
                    TileId(start)
                }
            };
            self.sprites[id.0].tiles.push(tile);
        }
        Ok(())
    }

    pub fn add(&mut self, bitmap: &Bitmap) -> Result<SpriteId, Fault> {
        let id = self.begin(bitmap.size);
        let mut bands = bitmap.pixels.chunks(bitmap.size.width as usize * TILE);
        bands.try_for_each(|band| self.add_band(id, band))?;
        Ok(id)
    }

    pub fn bitmap(&self, id: SpriteId) -> Result<Bitmap, Fault> {
        let mut bitmap = Bitmap::black(self.sprite(id).size)?;
        let rows = bitmap.pixels.chunks_exact_mut(bitmap.size.width as usize);
        rows.enumerate().for_each(|(y, row)| self.copy_row(id, y, row));
        Ok(bitmap)
    }

    /// `row` is as long as the sprite is wide.
    pub fn copy_row(&self, id: SpriteId, y: usize, row: &mut [Rgb]) {
        let sprite = self.sprite(id);
        for (part, tile) in row.chunks_mut(TILE).zip(&sprite.tiles[y / TILE * sprite.columns()..]) {
            let start = y % TILE * part.len();
            part.copy_from_slice(&self.tile(*tile, start + part.len())[start..]);
        }
    }
}
