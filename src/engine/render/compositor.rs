//! The pixels of a cell in which several things meet.

use super::{
    dirty_grid::CELL,
    dither::Dither,
    gauge_mask::{Cut, Shown},
    layout::{Finish, Item},
    pixel_writer::Tile,
};
use crate::engine::{
    geometry::Rect,
    image::{
        BLACK, Colours, OPAQUE, Rgb, blend, share,
        tile_store::{Store, TILE},
    },
};

/// What `items` show in `cell`, a tile's worth of the screen.
pub fn compose(cell: Rect, items: &[Item], store: &Store, dither: Option<Dither>) -> Tile<Rgb> {
    let mut pile = Pile { cell, pixels: [BLACK; _], ours: dither.map(|_| [false; _]) };
    for item in items {
        let seen = cell.intersection(item.rect);
        if seen.is_empty() {
            continue;
        }
        let (across, down) = seen.within(item.rect);
        for row in down.start / TILE..down.end.div_ceil(TILE) {
            for column in across.start / TILE..across.end.div_ceil(TILE) {
                pile.lay_tile(item, column, row, store);
            }
        }
    }
    if let Some(dither) = dither {
        pile.dither(dither);
    }
    pile.pixels
}

struct Pile {
    cell: Rect,
    pixels: Tile<Rgb>,
    /// Which pixels we have scaled or blended, if that matters. The topmost that shows decides.
    ours: Option<Tile<bool>>,
}

/// A stored tile, and where it lies on the screen.
struct Patch<'a> {
    rect: Rect,
    bytes: &'a [u8],
    colours: &'a Colours,
}

impl Pile {
    fn lay_tile(&mut self, item: &Item, column: usize, row: usize, store: &Store) {
        let sprite = store.sprite(item.sprite);
        let id = sprite.tiles[row * sprite.columns() + column];
        if Some(id) == sprite.blank && !sprite.colours.is_opaque() {
            return;
        }
        let in_picture = Rect::at((column * TILE) as i32, (row * TILE) as i32, CELL);
        let rect = in_picture.moved(item.rect.left, item.rect.top).intersection(item.rect);
        let patch = Patch { rect, bytes: store.tile(id), colours: &sprite.colours };
        match item.cut.as_ref().map_or(Shown::Wholly, |cut| cut.shows(in_picture)) {
            Shown::Nothing => {}
            Shown::Partly => self.lay_pixels(&patch, item, item.cut.as_ref()),
            Shown::Wholly if self.ours.is_some() && !sprite.colours.is_opaque() => {
                self.lay_pixels(&patch, item, None)
            }
            Shown::Wholly => self.lay_rows(&patch, item.finish),
        }
    }

    /// The quick way. It can tell whose the pixels are only if they are opaque.
    fn lay_rows(&mut self, patch: &Patch, finish: Finish) {
        let (part, bytes) = (patch.rect.intersection(self.cell), patch.colours.bytes());
        let (across, down) = part.within(self.cell);
        if let Some(ours) = &mut self.ours {
            for line in &mut ours.as_chunks_mut::<TILE>().0[down.clone()] {
                line[across.clone()].fill(finish.is_ours(OPAQUE));
            }
        }
        if patch.rect == self.cell {
            return patch.colours.lay(&patch.bytes[..TILE * TILE * bytes], &mut self.pixels);
        }
        let (columns, rows) = part.within(patch.rect);
        let stride = patch.rect.size().width as usize * bytes;
        let stored = &patch.bytes[rows.start * stride + columns.start * bytes..];
        for (y, line) in self.pixels.as_chunks_mut::<TILE>().0[down].iter_mut().enumerate() {
            let row = &stored[y * stride..][..columns.len() * bytes];
            patch.colours.lay(row, &mut line[across.clone()]);
        }
    }

    fn lay_pixels(&mut self, patch: &Patch, item: &Item, cut: Option<&Cut>) {
        let part = patch.rect.intersection(self.cell);
        let place_in =
            |rect: Rect, x, y| ((y - rect.top) * (rect.right - rect.left) + x - rect.left) as usize;
        for y in part.top..part.bottom {
            for x in part.left..part.right {
                let mut over = patch.colours.pixel(patch.bytes, place_in(patch.rect, x, y));
                if let Some(cut) = cut {
                    over[3] = share(over[3], cut.cover(x - item.rect.left, y - item.rect.top));
                }
                let at = place_in(self.cell, x, y);
                blend(&mut self.pixels[at], over);
                if let (Some(ours), 1..) = (&mut self.ours, over[3]) {
                    ours[at] = item.finish.is_ours(over[3]);
                }
            }
        }
    }

    fn dither(&mut self, dither: Dither) {
        let Some(ours) = &self.ours else { return };
        for (at, pixel) in self.pixels.iter_mut().enumerate() {
            if ours[at] {
                let (x, y) = ((at % TILE) as i32, (at / TILE) as i32);
                *pixel = dither.apply(*pixel, self.cell.left + x, self.cell.top + y);
            }
        }
    }
}
