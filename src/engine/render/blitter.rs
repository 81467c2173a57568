//! Draws rows of adjacent cells (16x16 pixel squares of the panel), by copying or blending images' tiles.

use std::hint::black_box;

use super::{
    canvas::Canvas,
    compositor::compose,
    dirty_grid::{CELL, CELL_SIDE},
    dither::Dither,
    layout::{PlacedSprite, SpriteStack},
    pixel_writer::{Tile, TileRun},
    renderer::Renderer,
};
use crate::engine::{
    geometry::Rect,
    image::{ColourFormat, tile_store::TILE_SIZE},
};

/// The maximum number of tiles (16x16 pixel blocks) that are written together. They fit in the L1 cache, and
/// so stay there while all their scanlines are written.
const MAX_RUN_TILES: usize = 16;
const CACHE_LINE_BYTES: usize = 64;

pub struct Blitter<'a, 'b> {
    renderer: &'a Renderer,
    stack: SpriteStack<'a>,
    canvas: &'a mut Canvas<'b>,
    /// The bottom sprite's palette in the canvas's pixel format. It is converted on first use.
    packed_palette: Option<[u32; 256]>,
}

impl<'a, 'b> Blitter<'a, 'b> {
    pub fn new(renderer: &'a Renderer, stack: SpriteStack<'a>, canvas: &'a mut Canvas<'b>) -> Self {
        Self { renderer, stack, canvas, packed_palette: None }
    }

    /// Draws `cells` (adjacent 16x16 squares of the panel) by blending all the sprites that overlap them.
    pub fn compose(&mut self, cells: Rect) {
        let dither = Dither::for_format(self.canvas.format());
        for left in (cells.left..cells.right).step_by(TILE_SIZE) {
            let cell = Rect::at(left, cells.top, CELL);
            let tile = compose(self.renderer.to_screen(cell), self.stack, self.renderer, dither);
            self.canvas.write_clipped(cell, &tile, self.renderer.rotation());
        }
    }

    /// Draws `cells` (adjacent 16x16 squares of the panel) without blending. Each cell must show exactly one
    /// whole tile (stored 16x16 block) of the bottom sprite.
    pub fn copy(&mut self, cells: Rect) {
        let Some(bottom) = self.stack.sprites.first() else { return };
        let format = self.canvas.format();
        let rotation = self.renderer.rotation();
        for left in (cells.left..cells.right).step_by(MAX_RUN_TILES * TILE_SIZE) {
            let first_cell = Rect::at(left, cells.top, CELL);
            let count = MAX_RUN_TILES.min(((cells.right - left) / CELL_SIDE) as usize);
            match &self.renderer.store(bottom.buffered).sprite(bottom.sprite).colour_format {
                ColourFormat::Rgb => {
                    let tiles = self.gather_tiles(bottom, first_cell, count);
                    self.canvas.write_run(first_cell, TileRun::Rgb(&tiles[..count]), rotation);
                }
                // This case does not occur, because only opaque sprites are copied.
                ColourFormat::Rgba => {}
                ColourFormat::Indexed(palette) => {
                    let tiles = self.gather_tiles(bottom, first_cell, count);
                    let convert = || palette.entries.map(|[r, g, b, _]| format.pack([r, g, b]));
                    let packed_palette = self.packed_palette.get_or_insert_with(convert);
                    self.canvas.write_run(
                        first_cell,
                        TileRun::Indexed(&tiles[..count], packed_palette),
                        rotation,
                    );
                }
            }
        }
    }

    /// Returns the sprite's tiles (16x16 pixel blocks) for `count` squares of the panel, starting at
    /// `first_cell` and going right.
    #[inline(never)]
    fn gather_tiles<const BYTES: usize>(
        &self,
        placed: &PlacedSprite,
        first_cell: Rect,
        count: usize,
    ) -> [&'a Tile<[u8; BYTES]>; MAX_RUN_TILES] {
        let store = self.renderer.store(placed.buffered);
        let sprite = store.sprite(placed.sprite);
        let (x_range, y_range) = self.renderer.to_screen(first_cell).ranges_in(placed.rect);
        let step = self.renderer.rotation().horizontal_step(sprite.columns());
        let mut tile_index =
            y_range.start / TILE_SIZE * sprite.columns() + x_range.start / TILE_SIZE;
        let mut tiles = [&[[0; BYTES]; _]; _];
        for tile in &mut tiles[..count] {
            let bytes = &store.tile(sprite.tiles[tile_index])[..TILE_SIZE * TILE_SIZE * BYTES];
            prefetch(bytes);
            *tile = bytes.as_chunks().0.first_chunk().unwrap_or(tile);
            tile_index = tile_index.wrapping_add_signed(step);
        }
        tiles
    }
}

/// Reads one byte of each cache line. A frame's tiles are scattered in memory among those of other frames,
/// and reading them all in advance lets the CPU load them in parallel.
#[inline(always)]
fn prefetch(bytes: &[u8]) {
    let mut offset = 0;
    while offset < bytes.len() {
        black_box(bytes[offset]);
        offset += CACHE_LINE_BYTES;
    }
}
