//! A pixel buffer to draw into. It is never read, because reading scan-out memory is slow.

use super::{
    layout::BufferContents,
    pixel_format::PixelFormat,
    pixel_writer::{Scanlines, Tile, TileRun},
    rotation::Rotation,
};
use crate::engine::{
    geometry::{Rect, Size},
    image::{Rgb, tile_store::TILE_SIZE},
};

pub struct Canvas<'a> {
    bytes: &'a mut [u8],
    size: Size,
    stride: usize,
    format: PixelFormat,
    pub(super) contents: &'a mut BufferContents,
}

impl<'a> Canvas<'a> {
    /// Returns `None` if `size` is empty, or if `bytes` or `stride` is too small for it.
    pub fn new(
        bytes: &'a mut [u8],
        size: Size,
        stride: usize,
        format: PixelFormat,
        contents: &'a mut BufferContents,
    ) -> Option<Self> {
        let row_bytes = (size.width as usize).checked_mul(format.bytes_per_pixel())?;
        let length =
            stride.checked_mul(size.height.checked_sub(1)? as usize)?.checked_add(row_bytes)?;
        if !(1..=stride).contains(&row_bytes) {
            return None;
        }
        let bytes = bytes.get_mut(..length)?;
        Some(Self { bytes, size, stride, format, contents })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn format(&self) -> PixelFormat {
        self.format
    }

    pub fn contents(&self) -> &BufferContents {
        self.contents
    }

    pub(super) fn clear(&mut self) {
        let row_bytes = self.size.width as usize * self.format.bytes_per_pixel();
        self.bytes
            .chunks_mut(self.stride)
            .for_each(|scanline| self.format.fill_black(&mut scanline[..row_bytes]));
    }

    /// Fills the canvas with an RGB image that has the same width as the canvas.
    pub fn fill(&mut self, pixels: &[[u8; 3]]) {
        let rows = pixels.chunks_exact(self.size.width as usize);
        rows.zip(self.bytes.chunks_mut(self.stride))
            .for_each(|(row, scanline)| self.format.pack_row(row, scanline));
        *self.contents = BufferContents::Unknown;
    }

    /// Writes a row of adjacent 16x16 pixel tiles, starting at `first_cell`. All must be inside the panel.
    pub(super) fn write_run(&mut self, first_cell: Rect, run: TileRun, rotation: Rotation) {
        self.scanlines_at(first_cell.left, first_cell.top).write(run, rotation);
    }

    /// Writes a 16x16 pixel tile to the square `cell` of the panel, clipped to the panel's edges.
    pub(super) fn write_clipped(&mut self, cell: Rect, tile: &Tile<Rgb>, rotation: Rotation) {
        let visible = cell.intersection(Rect::from_size(self.size));
        if visible == cell {
            return self.write_run(cell, TileRun::Rgb(&[tile]), rotation);
        }
        // Write the whole tile to a temporary buffer, and then copy only the visible part.
        const STRIDE: usize = 4 * TILE_SIZE;
        let mut buffer = [[0; STRIDE]; TILE_SIZE];
        let buffer_lines =
            Scanlines { bytes: buffer.as_flattened_mut(), stride: STRIDE, format: self.format };
        buffer_lines.write(TileRun::Rgb(&[tile]), rotation);
        let (columns, rows) = visible.ranges_in(cell);
        let Scanlines { bytes, stride, format } = self.scanlines_at(visible.left, visible.top);
        for (row, scanline) in buffer[rows].iter().zip(bytes.chunks_mut(stride)) {
            let visible_bytes = &row
                [columns.start * format.bytes_per_pixel()..columns.end * format.bytes_per_pixel()];
            scanline[..visible_bytes.len()].copy_from_slice(visible_bytes);
        }
    }

    fn scanlines_at(&mut self, left: i32, top: i32) -> Scanlines<'_> {
        let start = top as usize * self.stride + left as usize * self.format.bytes_per_pixel();
        Scanlines { bytes: &mut self.bytes[start..], stride: self.stride, format: self.format }
    }
}
