//! Fills runs of cells with what the items show there.

use std::hint::black_box;

use super::{
    canvas::Canvas,
    compositor::compose,
    dirty_grid::{CELL, SIDE},
    dither::Dither,
    layout::Item,
    pixel_writer::{Run, Tile},
    renderer::Stage,
};
use crate::engine::{
    geometry::Rect,
    image::{Colours, tile_store::TILE},
};

/// So many tiles are written together. They stay in the nearest cache for all their lines.
const LONGEST_RUN: usize = 16;
const CACHE_LINE: usize = 64;

pub struct Brush<'a, 'b> {
    stage: &'a Stage,
    items: &'a [Item],
    canvas: &'a mut Canvas<'b>,
    /// The lowest item's palette in the canvas's format, once it is needed.
    values: Option<[u32; 256]>,
}

impl<'a, 'b> Brush<'a, 'b> {
    pub fn new(stage: &'a Stage, items: &'a [Item], canvas: &'a mut Canvas<'b>) -> Self {
        Self { stage, items, canvas, values: None }
    }

    pub fn compose(&mut self, cells: Rect) {
        let (store, dither) = (&self.stage.theme().store, Dither::of(self.canvas.format()));
        for left in (cells.left..cells.right).step_by(TILE) {
            let cell = Rect::at(left, cells.top, CELL);
            let tile = compose(self.stage.to_screen(cell), self.items, store, dither);
            self.canvas.put_clipped(cell, &tile, self.stage.rotation());
        }
    }

    /// For cells that each show a whole tile of the lowest item.
    pub fn copy(&mut self, cells: Rect) {
        let Some(lowest) = self.items.first() else { return };
        let (format, rotation) = (self.canvas.format(), self.stage.rotation());
        for left in (cells.left..cells.right).step_by(LONGEST_RUN * TILE) {
            let first = Rect::at(left, cells.top, CELL);
            let count = LONGEST_RUN.min(((cells.right - left) / SIDE) as usize);
            match &self.stage.theme().store.sprite(lowest.sprite).colours {
                Colours::Rgb => {
                    let tiles = self.gather(lowest, first, count);
                    self.canvas.put(first, Run::Rgb(&tiles[..count]), rotation);
                }
                // Only an opaque item is copied.
                Colours::Rgba => {}
                Colours::Indexed(palette) => {
                    let tiles = self.gather(lowest, first, count);
                    let convert = || palette.entries.map(|[r, g, b, _]| format.value([r, g, b]));
                    let values = self.values.get_or_insert_with(convert);
                    self.canvas.put(first, Run::Indexed(&tiles[..count], values), rotation);
                }
            }
        }
    }

    /// The tiles of `item` that lie in `count` cells, from `first` to the right.
    #[inline(never)]
    fn gather<const BYTES: usize>(
        &self,
        item: &Item,
        first: Rect,
        count: usize,
    ) -> [&'a Tile<[u8; BYTES]>; LONGEST_RUN] {
        let store = &self.stage.theme().store;
        let sprite = store.sprite(item.sprite);
        let (across, down) = self.stage.to_screen(first).within(item.rect);
        let step = self.stage.rotation().step_across(sprite.columns());
        let mut at = down.start / TILE * sprite.columns() + across.start / TILE;
        let mut tiles = [&[[0; BYTES]; _]; _];
        for tile in &mut tiles[..count] {
            let bytes = &store.tile(sprite.tiles[at])[..TILE * TILE * BYTES];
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
