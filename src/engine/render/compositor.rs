//! Composites one cell (a 16x16 pixel square) of the screen from all the sprites that overlap it.

use super::{
    dirty_grid::CELL,
    dither::Dither,
    gauge_mask::{GaugeMask, Visibility},
    layout::{Dithering, FULL_BRIGHTNESS, PlacedSprite, SpriteStack},
    pixel_writer::Tile,
    renderer::Renderer,
};
use crate::engine::{
    geometry::Rect,
    image::{
        BLACK, ColourFormat, OPAQUE, Rgb, blend, scale_by_alpha,
        tile_store::{TILE_SIZE, TileStore},
    },
};

/// Blends the sprites onto black from bottom to top, and returns the pixels of `cell`, a 16x16 square in screen
/// coordinates.
pub fn compose(
    cell: Rect,
    stack: SpriteStack,
    renderer: &Renderer,
    dither: Option<Dither>,
) -> Tile<Rgb> {
    let mut buffer =
        CellBuffer { cell, pixels: [BLACK; _], dither_mask: dither.map(|_| [false; _]) };
    for placed in stack.sprites {
        let overlap = cell.intersection(placed.rect);
        if overlap.is_empty() {
            continue;
        }
        let store = renderer.store(placed.buffered);
        let (x_range, y_range) = overlap.ranges_in(placed.rect);
        for row in y_range.start / TILE_SIZE..y_range.end.div_ceil(TILE_SIZE) {
            for column in x_range.start / TILE_SIZE..x_range.end.div_ceil(TILE_SIZE) {
                buffer.blend_tile(placed, column, row, store);
            }
        }
    }
    if stack.brightness != FULL_BRIGHTNESS {
        for channel in buffer.pixels.as_flattened_mut() {
            *channel = scale_by_alpha(*channel, stack.brightness);
        }
    }
    if let Some(dither) = dither {
        buffer.dither(dither);
    }
    buffer.pixels
}

struct CellBuffer {
    cell: Rect,
    pixels: Tile<Rgb>,
    /// Marks the pixels to dither, which are the scaled and the blended ones. The topmost sprite that is
    /// visible in a pixel decides. It is `None` if the display needs no dithering.
    dither_mask: Option<Tile<bool>>,
}

/// A tile (a 16x16 pixel block of a stored image) and its position on the screen.
struct PlacedTile<'a> {
    rect: Rect,
    bytes: &'a [u8],
    colour_format: &'a ColourFormat,
}

impl CellBuffer {
    fn blend_tile(&mut self, placed: &PlacedSprite, column: usize, row: usize, store: &TileStore) {
        let sprite = store.sprite(placed.sprite);
        let id = sprite.tiles[row * sprite.columns() + column];
        if Some(id) == sprite.blank_tile && !sprite.colour_format.is_opaque() {
            return;
        }
        let rect_in_sprite = Rect::at((column * TILE_SIZE) as i32, (row * TILE_SIZE) as i32, CELL);
        let rect =
            rect_in_sprite.translated(placed.rect.left, placed.rect.top).intersection(placed.rect);
        let tile = PlacedTile { rect, bytes: store.tile(id), colour_format: &sprite.colour_format };
        match placed.mask.as_ref().map_or(Visibility::Full, |mask| mask.visibility(rect_in_sprite))
        {
            Visibility::Hidden => {}
            Visibility::Partial => self.blend_pixels(&tile, placed, placed.mask.as_ref()),
            Visibility::Full if self.dither_mask.is_some() && !sprite.colour_format.is_opaque() => {
                self.blend_pixels(&tile, placed, None)
            }
            Visibility::Full => self.blend_rows(&tile, placed.dithering),
        }
    }

    /// The fast path, which blends whole rows. It updates `dither_mask` correctly only for an opaque tile.
    fn blend_rows(&mut self, tile: &PlacedTile, dithering: Dithering) {
        let overlap = tile.rect.intersection(self.cell);
        let bytes_per_pixel = tile.colour_format.bytes_per_pixel();
        let (cell_columns, cell_rows) = overlap.ranges_in(self.cell);
        if let Some(dither_mask) = &mut self.dither_mask {
            for line in &mut dither_mask.as_chunks_mut::<TILE_SIZE>().0[cell_rows.clone()] {
                line[cell_columns.clone()].fill(dithering.applies_to(OPAQUE));
            }
        }
        if tile.rect == self.cell {
            return tile.colour_format.blend_row(
                &tile.bytes[..TILE_SIZE * TILE_SIZE * bytes_per_pixel],
                &mut self.pixels,
            );
        }
        let (tile_columns, tile_rows) = overlap.ranges_in(tile.rect);
        let stride = tile.rect.size().width as usize * bytes_per_pixel;
        let stored = &tile.bytes[tile_rows.start * stride + tile_columns.start * bytes_per_pixel..];
        for (y, line) in
            self.pixels.as_chunks_mut::<TILE_SIZE>().0[cell_rows].iter_mut().enumerate()
        {
            let row = &stored[y * stride..][..tile_columns.len() * bytes_per_pixel];
            tile.colour_format.blend_row(row, &mut line[cell_columns.clone()]);
        }
    }

    /// The slow path, which blends one pixel at a time. It supports the mask that hides the unfilled part of
    /// a `gauge:` image, and dithering of translucent pixels.
    fn blend_pixels(&mut self, tile: &PlacedTile, placed: &PlacedSprite, mask: Option<&GaugeMask>) {
        let overlap = tile.rect.intersection(self.cell);
        let pixel_index =
            |rect: Rect, x, y| ((y - rect.top) * (rect.right - rect.left) + x - rect.left) as usize;
        for y in overlap.top..overlap.bottom {
            for x in overlap.left..overlap.right {
                let mut colour = tile.colour_format.pixel(tile.bytes, pixel_index(tile.rect, x, y));
                if let Some(mask) = mask {
                    colour[3] = scale_by_alpha(
                        colour[3],
                        mask.coverage(x - placed.rect.left, y - placed.rect.top),
                    );
                }
                let index = pixel_index(self.cell, x, y);
                blend(&mut self.pixels[index], colour);
                if let (Some(dither_mask), 1..) = (&mut self.dither_mask, colour[3]) {
                    dither_mask[index] = placed.dithering.applies_to(colour[3]);
                }
            }
        }
    }

    fn dither(&mut self, dither: Dither) {
        let Some(dither_mask) = &self.dither_mask else { return };
        for (index, pixel) in self.pixels.iter_mut().enumerate() {
            if dither_mask[index] {
                let (x, y) = ((index % TILE_SIZE) as i32, (index / TILE_SIZE) as i32);
                *pixel = dither.apply(*pixel, self.cell.left + x, self.cell.top + y);
            }
        }
    }
}
