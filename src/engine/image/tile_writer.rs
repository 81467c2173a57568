//! Writes images, one row of pixels at a time, into the tile store, which keeps them as 16x16 pixel tiles.
//!
//! Tiles are copy-on-write, so no intermediate buffer is needed. A sprite shares an existing tile while
//! the new rows match that tile. At the first row that differs, the sprite gets its own copy.

use std::ops::Range;

use super::{
    bitmap::Rgb,
    colour_format::{ColourFormat, OPAQUE},
    limits::{out_of_memory, try_reserve, try_vec},
    tile_store::{Sprite, SpriteId, TILE_SIZE, TileId, TileStore},
};
use crate::engine::{diagnostic::Problem, geometry::Size};

impl TileStore {
    /// Adds an image of a single colour, which uses the memory of only one tile.
    pub fn add_solid(&mut self, size: Size, colour: Rgb) -> Result<SpriteId, Problem> {
        let [r, g, b] = colour;
        let colour_format = ColourFormat::indexed(&|_| [r, g, b, OPAQUE]);
        let writer = TileWriter::new(self, size, &colour_format, 1)?;
        Ok(writer.first_sprite())
    }

    fn add_solid_tile(
        &mut self,
        byte: u8,
        colour_format: &ColourFormat,
    ) -> Result<TileId, Problem> {
        let length = TILE_SIZE * TILE_SIZE * colour_format.bytes_per_pixel();
        let id = reserve_tile(&mut self.bytes, length)?;
        self.bytes.resize(self.bytes.len() + length, byte);
        Ok(id)
    }
}

/// Reserves memory for a tile of `length` bytes, and returns the id that the tile will have.
fn reserve_tile(bytes: &mut Vec<u8>, length: usize) -> Result<TileId, Problem> {
    try_reserve(bytes, length)?;
    u32::try_from(bytes.len()).map(TileId).map_err(|_| out_of_memory())
}

/// Writes one or more sprites (images) of the same size. Their rows must arrive interleaved, as in Android's
/// multi-frame PNG strips: row 0 of every sprite, then row 1 of every sprite, and so on.
pub struct TileWriter<'a> {
    store: &'a mut TileStore,
    sprites: Range<usize>,
    /// The next row to be added is row `y` of the sprite `next_sprite`.
    y: usize,
    next_sprite: usize,
    /// One flag per sprite and tile column. It is true if the sprite has made its own copy of the tile
    /// in the current row of tiles, and so may write to that tile.
    is_owned: Vec<bool>,
    /// The most recent copy of a shared tile in each tile column.
    last_copies: Vec<Option<TileCopy>>,
}

#[derive(Clone, Copy)]
struct TileCopy {
    from: TileId,
    to: TileId,
    /// The pixel row at which the copy was made. It can be shared only during that row.
    y: usize,
}

impl<'a> TileWriter<'a> {
    pub fn new(
        store: &'a mut TileStore,
        size: Size,
        colour_format: &ColourFormat,
        sprite_count: usize,
    ) -> Result<Self, Problem> {
        let columns = (size.width as usize).div_ceil(TILE_SIZE);
        let rows = (size.height as usize).div_ceil(TILE_SIZE);
        let is_compatible =
            |sprite: &&Sprite| sprite.size == size && sprite.colour_format == *colour_format;
        let (initial_tiles, blank_tile) = match store.sprites.iter().rfind(is_compatible) {
            Some(previous) => (previous.tiles.clone(), previous.blank_tile),
            None => {
                let blank_byte = colour_format.blank_byte();
                let solid_tile = store.add_solid_tile(blank_byte.unwrap_or(0), colour_format)?;
                let blank_tile = if blank_byte.is_some() { Some(solid_tile) } else { None };
                (try_vec(columns * rows, solid_tile)?, blank_tile)
            }
        };
        let first = store.sprites.len();
        for _ in 0..sprite_count {
            let mut tiles = Vec::new();
            try_reserve(&mut tiles, initial_tiles.len())?;
            tiles.extend_from_slice(&initial_tiles);
            store.id_count += tiles.len();
            store.sprites.push(Sprite {
                size,
                colour_format: colour_format.clone(),
                tiles,
                blank_tile,
            });
        }
        Ok(Self {
            store,
            sprites: first..first + sprite_count,
            y: 0,
            next_sprite: first,
            is_owned: vec![false; sprite_count * columns],
            last_copies: vec![None; columns],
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
        let columns = self.last_copies.len();
        let sprite = &mut self.store.sprites[self.next_sprite];
        let y_in_tile = self.y % TILE_SIZE;
        let first_tile = self.y / TILE_SIZE * columns;
        let first_flag = (self.next_sprite - self.sprites.start) * columns;
        let mut tile_row = TileRow {
            bytes: &mut self.store.bytes,
            tiles: &mut sprite.tiles[first_tile..first_tile + columns],
            is_owned: &mut self.is_owned[first_flag..first_flag + columns],
            last_copies: &mut self.last_copies,
            y: self.y,
            height: TILE_SIZE.min(sprite.size.height as usize - (self.y - y_in_tile)),
        };
        match sprite.colour_format {
            ColourFormat::Rgb => tile_row.write::<3>(row)?,
            ColourFormat::Rgba => tile_row.write::<4>(row)?,
            ColourFormat::Indexed(_) => tile_row.write::<1>(row)?,
        }

        self.next_sprite += 1;
        if self.next_sprite == self.sprites.end {
            self.next_sprite = self.sprites.start;
            self.y += 1;
            if self.y.is_multiple_of(TILE_SIZE) {
                self.is_owned.fill(false);
            }
        }
        Ok(())
    }
}

/// One row of tiles of one sprite, into which a row of pixels is being written.
struct TileRow<'a> {
    bytes: &'a mut Vec<u8>,
    tiles: &'a mut [TileId],
    is_owned: &'a mut [bool],
    last_copies: &'a mut [Option<TileCopy>],
    y: usize,
    /// The height of these tiles, which may be less than `TILE_SIZE` at the bottom of the image.
    height: usize,
}

impl TileRow<'_> {
    /// Writes a row of pixels that has `BYTES` bytes per pixel.
    fn write<const BYTES: usize>(&mut self, row: &[u8]) -> Result<(), Problem> {
        let mut column = 0;
        loop {
            column = self.write_in_place::<BYTES>(row, column);
            let start = column * TILE_SIZE * BYTES;
            if start >= row.len() {
                return Ok(());
            }
            self.write_segment(column, &row[start..row.len().min(start + TILE_SIZE * BYTES)])?;
            column += 1;
        }
    }

    /// The fast path. It starts at `column`, and continues while tiles have the full width and need no
    /// copy-on-write. Returns the first column that it did not handle.
    ///
    /// The loop runs once for every 16 pixels (one row of a tile) of a theme, so it must call no function. In a
    /// build optimised for size, indexing with a range and `copy_from_slice` are calls.
    #[inline(never)]
    fn write_in_place<const BYTES: usize>(&mut self, row: &[u8], mut column: usize) -> usize {
        let segments: &[Segment<BYTES>] = row.as_chunks().0.as_chunks().0;
        let (tiles, is_owned) = (&*self.tiles, &*self.is_owned);
        let end = segments.len().min(tiles.len()).min(is_owned.len());
        let bytes_at_y = &mut self.bytes[self.y % TILE_SIZE * TILE_SIZE * BYTES..];
        while column < end {
            let tile = tiles[column];
            let Some(stored) = segment_at(bytes_at_y, tile.0 as usize) else { break };
            if is_owned[column] {
                copy_segment(stored, &segments[column]);
                column += 1;
                continue;
            }
            // The blank tile usually fills many columns, and is then looked up only once.
            while column < end && tiles[column].0 == tile.0 {
                if !segments_equal(stored, &segments[column]) {
                    return column;
                }
                column += 1;
            }
        }
        column
    }

    /// The slow path. It writes `segment` to the tile in `column`. A shared tile that has different pixels
    /// is first replaced with a copy.
    fn write_segment(&mut self, column: usize, segment: &[u8]) -> Result<(), Problem> {
        let offset = self.y % TILE_SIZE * segment.len();
        let tile = &mut self.tiles[column];
        if !self.is_owned[column] {
            let has_segment =
                |tile: TileId| starts_with(&self.bytes[tile.0 as usize + offset..], segment);
            if has_segment(*tile) {
                return Ok(());
            }
            // The previous sprite may have just copied the same tile and written the same pixels to it.
            // In that case, share its copy.
            if let Some(copy) = self.last_copies[column]
                && copy.y == self.y
                && copy.from == *tile
                && has_segment(copy.to)
            {
                *tile = copy.to;
                return Ok(());
            }
            let (start, length) = (tile.0 as usize, self.height * segment.len());
            let copy = TileCopy { from: *tile, to: reserve_tile(self.bytes, length)?, y: self.y };
            self.bytes.extend_from_within(start..start + length);
            self.last_copies[column] = Some(copy);
            self.is_owned[column] = true;
            *tile = copy.to;
        }
        self.bytes[tile.0 as usize + offset..][..segment.len()].copy_from_slice(segment);
        Ok(())
    }
}

/// Like `slice::starts_with`, but without `memcmp`. musl's version of that compares one byte at a time.
fn starts_with(stored: &[u8], segment: &[u8]) -> bool {
    let (mut stored, mut segment) = (stored, segment);
    while let (Some((a, stored_rest)), Some((x, segment_rest))) =
        (stored.split_first_chunk(), segment.split_first_chunk())
    {
        if u128::from_ne_bytes(*a) != u128::from_ne_bytes(*x) {
            return false;
        }
        (stored, segment) = (stored_rest, segment_rest);
    }
    stored.starts_with(segment)
}

/// A tile's row of 16 pixels, as one 128-bit word for each byte of a pixel.
type Segment<const BYTES: usize> = [[u8; TILE_SIZE]; BYTES];

#[inline(always)]
fn segment_at<const BYTES: usize>(bytes: &mut [u8], start: usize) -> Option<&mut Segment<BYTES>> {
    match bytes.split_at_mut_checked(start) {
        Some((_, rest)) => rest.as_chunks_mut().0.first_chunk_mut(),
        None => None,
    }
}

#[inline(always)]
fn copy_segment<const BYTES: usize>(stored: &mut Segment<BYTES>, segment: &Segment<BYTES>) {
    match (stored.as_mut_slice(), segment.as_slice()) {
        ([a], [x]) => *a = *x,
        ([a, b, c], [x, y, z]) => (*a, *b, *c) = (*x, *y, *z),
        _ => *stored = *segment,
    }
}

#[inline(always)]
fn segments_equal<const BYTES: usize>(stored: &Segment<BYTES>, segment: &Segment<BYTES>) -> bool {
    let word = u128::from_ne_bytes;
    match (stored.as_slice(), segment.as_slice()) {
        ([a], [x]) => word(*a) == word(*x),
        ([a, b, c], [x, y, z]) => {
            word(*a) == word(*x) && word(*b) == word(*y) && word(*c) == word(*z)
        }
        _ => starts_with(stored.as_flattened(), segment.as_flattened()),
    }
}
