//! The pixels of a cell in which several things meet.

use super::{
    dirty_grid::CELL,
    dither::Dither,
    gauge_mask::{GaugeMask, Visibility},
    layout::{Dithering, PlacedSprite},
    pixel_writer::Tile,
};
use crate::engine::{
    geometry::Rect,
    image::{
        BLACK, ColourFormat, OPAQUE, Rgb, blend, scale_by_alpha,
        tile_store::{TILE_SIZE, TileStore},
    },
};

/// What `items` show in `cell`, a tile's worth of the screen.
pub fn compose(
    cell: Rect,
    items: &[PlacedSprite],
    store: &TileStore,
    dither: Option<Dither>,
) -> Tile<Rgb> {
    let mut pile = CellBuffer { cell, pixels: [BLACK; _], dither_mask: dither.map(|_| [false; _]) };
    for item in items {
        let seen = cell.intersection(item.rect);
        if seen.is_empty() {
            continue;
        }
        let (across, down) = seen.ranges_in(item.rect);
        for row in down.start / TILE_SIZE..down.end.div_ceil(TILE_SIZE) {
            for column in across.start / TILE_SIZE..across.end.div_ceil(TILE_SIZE) {
                pile.blend_tile(item, column, row, store);
            }
        }
    }
    if let Some(dither) = dither {
        pile.dither(dither);
    }
    pile.pixels
}

struct CellBuffer {
    cell: Rect,
    pixels: Tile<Rgb>,
    /// Which pixels we have scaled or blended, if that matters. The topmost that shows decides.
    dither_mask: Option<Tile<bool>>,
}

/// A stored tile, and where it lies on the screen.
struct PlacedTile<'a> {
    rect: Rect,
    bytes: &'a [u8],
    colours: &'a ColourFormat,
}

impl CellBuffer {
    fn blend_tile(&mut self, item: &PlacedSprite, column: usize, row: usize, store: &TileStore) {
        let sprite = store.sprite(item.sprite);
        let id = sprite.tiles[row * sprite.columns() + column];
        if Some(id) == sprite.blank_tile && !sprite.colour_format.is_opaque() {
            return;
        }
        let in_picture = Rect::at((column * TILE_SIZE) as i32, (row * TILE_SIZE) as i32, CELL);
        let rect = in_picture.translated(item.rect.left, item.rect.top).intersection(item.rect);
        let patch = PlacedTile { rect, bytes: store.tile(id), colours: &sprite.colour_format };
        match item.mask.as_ref().map_or(Visibility::Full, |cut| cut.visibility(in_picture)) {
            Visibility::Hidden => {}
            Visibility::Partial => self.blend_pixels(&patch, item, item.mask.as_ref()),
            Visibility::Full if self.dither_mask.is_some() && !sprite.colour_format.is_opaque() => {
                self.blend_pixels(&patch, item, None)
            }
            Visibility::Full => self.blend_rows(&patch, item.dithering),
        }
    }

    /// The quick way. It can tell whose the pixels are only if they are opaque.
    fn blend_rows(&mut self, patch: &PlacedTile, finish: Dithering) {
        let (part, bytes) = (patch.rect.intersection(self.cell), patch.colours.bytes_per_pixel());
        let (across, down) = part.ranges_in(self.cell);
        if let Some(ours) = &mut self.dither_mask {
            for line in &mut ours.as_chunks_mut::<TILE_SIZE>().0[down.clone()] {
                line[across.clone()].fill(finish.applies_to(OPAQUE));
            }
        }
        if patch.rect == self.cell {
            return patch
                .colours
                .blend_row(&patch.bytes[..TILE_SIZE * TILE_SIZE * bytes], &mut self.pixels);
        }
        let (columns, rows) = part.ranges_in(patch.rect);
        let stride = patch.rect.size().width as usize * bytes;
        let stored = &patch.bytes[rows.start * stride + columns.start * bytes..];
        for (y, line) in self.pixels.as_chunks_mut::<TILE_SIZE>().0[down].iter_mut().enumerate() {
            let row = &stored[y * stride..][..columns.len() * bytes];
            patch.colours.blend_row(row, &mut line[across.clone()]);
        }
    }

    fn blend_pixels(&mut self, patch: &PlacedTile, item: &PlacedSprite, cut: Option<&GaugeMask>) {
        let part = patch.rect.intersection(self.cell);
        let place_in =
            |rect: Rect, x, y| ((y - rect.top) * (rect.right - rect.left) + x - rect.left) as usize;
        for y in part.top..part.bottom {
            for x in part.left..part.right {
                let mut over = patch.colours.pixel(patch.bytes, place_in(patch.rect, x, y));
                if let Some(cut) = cut {
                    over[3] = scale_by_alpha(
                        over[3],
                        cut.coverage(x - item.rect.left, y - item.rect.top),
                    );
                }
                let at = place_in(self.cell, x, y);
                blend(&mut self.pixels[at], over);
                if let (Some(ours), 1..) = (&mut self.dither_mask, over[3]) {
                    ours[at] = item.dithering.applies_to(over[3]);
                }
            }
        }
    }

    fn dither(&mut self, dither: Dither) {
        let Some(ours) = &self.dither_mask else { return };
        for (at, pixel) in self.pixels.iter_mut().enumerate() {
            if ours[at] {
                let (x, y) = ((at % TILE_SIZE) as i32, (at / TILE_SIZE) as i32);
                *pixel = dither.apply(*pixel, self.cell.left + x, self.cell.top + y);
            }
        }
    }
}
