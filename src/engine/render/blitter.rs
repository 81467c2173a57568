//! Fills runs of cells with what the items show there.

use std::hint::black_box;

use super::{
    canvas::Canvas,
    compositor::compose,
    dirty_grid::{CELL, CELL_SIDE},
    dither::Dither,
    layout::PlacedSprite,
    pixel_writer::{Tile, TileRun},
    renderer::Renderer,
};
use crate::engine::{
    geometry::Rect,
    image::{ColourFormat, tile_store::TILE_SIZE},
};

/// So many tiles are written together. They stay in the nearest cache for all their lines.
const MAX_RUN_TILES: usize = 16;
const CACHE_LINE: usize = 64;

pub struct Blitter<'a, 'b> {
    renderer: &'a Renderer,
    items: &'a [PlacedSprite],
    canvas: &'a mut Canvas<'b>,
    /// The lowest item's palette in the canvas's format, once it is needed.
    values: Option<[u32; 256]>,
}

impl<'a, 'b> Blitter<'a, 'b> {
    pub fn new(stage: &'a Renderer, items: &'a [PlacedSprite], canvas: &'a mut Canvas<'b>) -> Self {
        Self { renderer: stage, items, canvas, values: None }
    }

    pub fn compose(&mut self, cells: Rect) {
        let (store, dither) =
            (&self.renderer.theme().store, Dither::for_format(self.canvas.format()));
        for left in (cells.left..cells.right).step_by(TILE_SIZE) {
            let cell = Rect::at(left, cells.top, CELL);
            let tile = compose(self.renderer.to_screen(cell), self.items, store, dither);
            self.canvas.write_clipped(cell, &tile, self.renderer.rotation());
        }
    }

    /// For cells that each show a whole tile of the lowest item.
    pub fn copy(&mut self, cells: Rect) {
        let Some(lowest) = self.items.first() else { return };
        let (format, rotation) = (self.canvas.format(), self.renderer.rotation());
        for left in (cells.left..cells.right).step_by(MAX_RUN_TILES * TILE_SIZE) {
            let first = Rect::at(left, cells.top, CELL);
            let count = MAX_RUN_TILES.min(((cells.right - left) / CELL_SIDE) as usize);
            match &self.renderer.theme().store.sprite(lowest.sprite).colour_format {
                ColourFormat::Rgb => {
                    let tiles = self.gather(lowest, first, count);
                    self.canvas.write_run(first, TileRun::Rgb(&tiles[..count]), rotation);
                }
                // Only an opaque item is copied.
                ColourFormat::Rgba => {}
                ColourFormat::Indexed(palette) => {
                    let tiles = self.gather(lowest, first, count);
                    let convert = || palette.entries.map(|[r, g, b, _]| format.pack([r, g, b]));
                    let values = self.values.get_or_insert_with(convert);
                    self.canvas.write_run(
                        first,
                        TileRun::Indexed(&tiles[..count], values),
                        rotation,
                    );
                }
            }
        }
    }

    /// The tiles of `item` that lie in `count` cells, from `first` to the right.
    #[inline(never)]
    fn gather<const BYTES: usize>(
        &self,
        item: &PlacedSprite,
        first: Rect,
        count: usize,
    ) -> [&'a Tile<[u8; BYTES]>; MAX_RUN_TILES] {
        let store = &self.renderer.theme().store;
        let sprite = store.sprite(item.sprite);
        let (across, down) = self.renderer.to_screen(first).ranges_in(item.rect);
        let step = self.renderer.rotation().horizontal_step(sprite.columns());
        let mut at = down.start / TILE_SIZE * sprite.columns() + across.start / TILE_SIZE;
        let mut tiles = [&[[0; BYTES]; _]; _];
        for tile in &mut tiles[..count] {
            let bytes = &store.tile(sprite.tiles[at])[..TILE_SIZE * TILE_SIZE * BYTES];
            prefetch(bytes);
            *tile = bytes.as_chunks().0.first_chunk().unwrap_or(tile);
            at = at.wrapping_add_signed(step);
        }
        tiles
    }
}

/// A frame's tiles lie scattered among the other frames'. Asked for together, they arrive together.
#[inline(always)]
fn prefetch(bytes: &[u8]) {
    let mut at = 0;
    while at < bytes.len() {
        black_box(bytes[at]);
        at += CACHE_LINE;
    }
}
