//! Filling the store, a row at a time.
//!
//! It needs no buffer, since tiles are copied on write. A sprite shares a tile for as long as its
//! rows match, and at the first that does not, it forks a tile of its own.

use std::ops::Range;

use super::{
    bitmap::{Bitmap, Rgb},
    colours::{ColourFormat, OPAQUE},
    limits::{out_of_memory, try_vec},
    tile_store::{Sprite, SpriteId, TILE_SIZE, TileId, TileStore},
};
use crate::engine::{diagnostic::Problem, geometry::Size};

impl TileStore {
    /// Adds one picture, which shares what it can with the one before.
    pub fn add(&mut self, bitmap: &Bitmap) -> Result<SpriteId, Problem> {
        let is_grey = bitmap.pixels.iter().all(|[r, g, b]| r == g && g == b);
        // A grey frame among coloured ones saves more by sharing their tiles.
        let follows_colour = self
            .last_opaque_sprite(bitmap.size)
            .is_some_and(|it| it.colour_format == ColourFormat::Rgb);
        let stays_rgb = !is_grey || follows_colour;
        let colours = if stays_rgb { ColourFormat::Rgb } else { ColourFormat::greys(u8::MAX) };
        let mut writer = TileWriter::new(self, bitmap.size, &colours, 1)?;
        let mut greys = Vec::new();
        for row in bitmap.pixels.chunks_exact(bitmap.size.width as usize) {
            if stays_rgb {
                writer.add_row(row.as_flattened())?;
            } else {
                greys.clear();
                greys.extend(row.iter().map(|[grey, ..]| grey));
                writer.add_row(&greys)?;
            }
        }
        Ok(writer.first_sprite())
    }

    /// Adds a picture whose rows are in `bytes`, one after the other.
    pub fn add_rows(
        &mut self,
        size: Size,
        colours: &ColourFormat,
        bytes: &[u8],
    ) -> Result<SpriteId, Problem> {
        let mut writer = TileWriter::new(self, size, colours, 1)?;
        for row in bytes.chunks_exact(size.width as usize * colours.bytes_per_pixel()) {
            writer.add_row(row)?;
        }
        Ok(writer.first_sprite())
    }

    /// Adds a picture of one colour, at the cost of one tile.
    pub fn add_solid(&mut self, size: Size, colour: Rgb) -> Result<SpriteId, Problem> {
        Ok(TileWriter::new(
            self,
            size,
            &ColourFormat::indexed(&|_| [colour[0], colour[1], colour[2], OPAQUE]),
            1,
        )?
        .first_sprite())
    }

    fn add_solid_tile(&mut self, byte: u8, colours: &ColourFormat) -> Result<TileId, Problem> {
        let length = TILE_SIZE * TILE_SIZE * colours.bytes_per_pixel();
        let id = reserve(&mut self.bytes, length)?;
        self.bytes.resize(self.bytes.len() + length, byte);
        Ok(id)
    }
}

/// Makes room for a tile, and tells where it will start.
fn reserve(bytes: &mut Vec<u8>, length: usize) -> Result<TileId, Problem> {
    bytes.try_reserve(length).map_err(|_| out_of_memory())?;
    u32::try_from(bytes.len()).map(TileId).map_err(|_| out_of_memory())
}

/// Takes the rows of sprites of one size in a strip's order: the first row of each, then the second.
pub struct TileWriter<'a> {
    store: &'a mut TileStore,
    sprites: Range<usize>,
    /// The row and the sprite that come next.
    y: usize,
    next: usize,
    /// For each sprite and column, whether it forked the tile that it is in now.
    owns: Vec<bool>,
    /// For each column, this row's last fork.
    forks: Vec<Option<Fork>>,
}

#[derive(Clone, Copy)]
struct Fork {
    from: TileId,
    to: TileId,
}

impl<'a> TileWriter<'a> {
    pub fn new(
        store: &'a mut TileStore,
        size: Size,
        colours: &ColourFormat,
        count: usize,
    ) -> Result<Self, Problem> {
        let columns = (size.width as usize).div_ceil(TILE_SIZE);
        let rows = (size.height as usize).div_ceil(TILE_SIZE);
        let is_alike = |sprite: &&Sprite| sprite.size == size && sprite.colour_format == *colours;
        let (model, blank) = match store.sprites.iter().rfind(is_alike) {
            Some(before) => (before.tiles.clone(), before.blank_tile),
            None => {
                let ground = store.add_solid_tile(colours.blank_byte().unwrap_or(0), colours)?;
                (try_vec(columns * rows, ground)?, colours.blank_byte().map(|_| ground))
            }
        };
        let first = store.sprites.len();
        for _ in 0..count {
            let mut tiles = Vec::new();
            tiles.try_reserve_exact(model.len()).map_err(|_| out_of_memory())?;
            tiles.extend_from_slice(&model);
            store.sprites.push(Sprite {
                size,
                colour_format: colours.clone(),
                tiles,
                blank_tile: blank,
            });
        }
        Ok(Self {
            store,
            sprites: first..first + count,
            y: 0,
            next: first,
            owns: vec![false; count * columns],
            forks: vec![None; columns],
        })
    }

    pub fn store(&self) -> &TileStore {
        self.store
    }

    pub fn first_sprite(&self) -> SpriteId {
        SpriteId(self.sprites.start)
    }

    pub fn sprites(&self) -> Vec<SpriteId> {
        self.sprites.clone().map(SpriteId).collect()
    }

    pub fn add_row(&mut self, row: &[u8]) -> Result<(), Problem> {
        let columns = self.forks.len();
        let sprite = &mut self.store.sprites[self.next];
        let line = self.y % TILE_SIZE;
        let mut band = Band {
            bytes: &mut self.store.bytes,
            tiles: &mut sprite.tiles[self.y / TILE_SIZE * columns..][..columns],
            owns: &mut self.owns[(self.next - self.sprites.start) * columns..][..columns],
            forks: &mut self.forks,
            line,
            height: TILE_SIZE.min(sprite.size.height as usize - (self.y - line)),
        };
        match sprite.colour_format {
            ColourFormat::Rgb => band.write::<3>(row)?,
            ColourFormat::Rgba => band.write::<4>(row)?,
            ColourFormat::Indexed(_) => band.write::<1>(row)?,
        }

        self.next += 1;
        if self.next == self.sprites.end {
            self.next = self.sprites.start;
            self.y += 1;
            self.forks.fill(None);
            if self.y.is_multiple_of(TILE_SIZE) {
                self.owns.fill(false);
            }
        }
        Ok(())
    }
}

/// One sprite's row of tiles, at one of their lines.
struct Band<'a> {
    bytes: &'a mut Vec<u8>,
    tiles: &'a mut [TileId],
    owns: &'a mut [bool],
    forks: &'a mut [Option<Fork>],
    line: usize,
    height: usize,
}

impl Band<'_> {
    /// `row` has `BYTES` a pixel.
    fn write<const BYTES: usize>(&mut self, row: &[u8]) -> Result<(), Problem> {
        let mut column = 0;
        loop {
            column = self.write_in_place::<BYTES>(row, column);
            let Some(rest) = row.get(column * TILE_SIZE * BYTES..).filter(|it| !it.is_empty())
            else {
                return Ok(());
            };
            self.write_part(column, &rest[..rest.len().min(TILE_SIZE * BYTES)])?;
            column += 1;
        }
    }

    /// Goes on from `column` for as long as tiles are whole and need no fork. Returns where it stopped.
    ///
    /// This runs for every 16 pixels of a theme, and a call to `memcmp` would cost more than it does.
    #[inline(never)]
    fn write_in_place<const BYTES: usize>(&mut self, row: &[u8], mut column: usize) -> usize {
        let parts: &[[[u8; TILE_SIZE]; BYTES]] = row.as_chunks().0.as_chunks().0;
        let (tiles, owns) = (&self.tiles[..parts.len()], &self.owns[..parts.len()]);
        let lines = &mut self.bytes[self.line * TILE_SIZE * BYTES..];
        while column < parts.len() {
            let start = tiles[column].0 as usize;
            let stored = &mut lines[start..start + TILE_SIZE * BYTES];
            if owns[column] {
                stored.copy_from_slice(parts[column].as_flattened());
            } else if !is_same(stored, &parts[column]) {
                break;
            }
            column += 1;
        }
        column
    }

    /// Makes the tile in `column` hold `part`, by taking another if it is not ours to change.
    fn write_part(&mut self, column: usize, part: &[u8]) -> Result<(), Problem> {
        let offset = self.line * part.len();
        let tile = &mut self.tiles[column];
        if !self.owns[column] {
            let holds = |tile: TileId| self.bytes[tile.0 as usize + offset..].starts_with(part);
            if holds(*tile) {
                return Ok(());
            }
            // The sprite before may have just left the same tile for the same pixels.
            if let Some(fork) = self.forks[column].filter(|it| it.from == *tile && holds(it.to)) {
                *tile = fork.to;
                return Ok(());
            }
            let (start, length) = (tile.0 as usize, self.height * part.len());
            let fork = Fork { from: *tile, to: reserve(self.bytes, length)? };
            self.bytes.extend_from_within(start..start + length);
            self.forks[column] = Some(fork);
            self.owns[column] = true;
            *tile = fork.to;
        }
        self.bytes[tile.0 as usize + offset..][..part.len()].copy_from_slice(part);
        Ok(())
    }
}

#[inline(always)]
fn is_same<const BYTES: usize>(stored: &[u8], part: &[[u8; TILE_SIZE]; BYTES]) -> bool {
    let word = u128::from_ne_bytes;
    match (stored.as_chunks().0, &part[..]) {
        ([a], [x]) => word(*a) == word(*x),
        ([a, b, c], [x, y, z]) => {
            (word(*a) ^ word(*x)) | (word(*b) ^ word(*y)) | (word(*c) ^ word(*z)) == 0
        }
        (stored, part) => stored == part,
    }
}
