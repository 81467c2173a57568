//! A buffer to draw into. It is only ever written: reading scan-out memory is slow.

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
    /// `None` if `bytes` cannot hold such a picture.
    pub fn new(
        bytes: &'a mut [u8],
        size: Size,
        stride: usize,
        format: PixelFormat,
        contents: &'a mut BufferContents,
    ) -> Option<Self> {
        let line = (size.width as usize).checked_mul(format.bytes_per_pixel())?;
        let length = stride.checked_mul(size.height.checked_sub(1)? as usize)?.checked_add(line)?;
        let bytes = bytes.get_mut(..length).filter(|_| (1..=stride).contains(&line))?;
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
        let length = self.size.width as usize * self.format.bytes_per_pixel();
        self.bytes
            .chunks_mut(self.stride)
            .for_each(|line| self.format.fill_black(&mut line[..length]));
    }

    /// Fills the canvas with rows of its own width.
    pub fn fill(&mut self, pixels: &[[u8; 3]]) {
        let rows = pixels.chunks_exact(self.size.width as usize);
        rows.zip(self.bytes.chunks_mut(self.stride))
            .for_each(|(row, line)| self.format.pack_row(row, line));
        *self.contents = BufferContents::Unknown;
    }

    /// Writes tiles that lie wholly on the panel, from the cell `first` on.
    pub(super) fn write_run(&mut self, first: Rect, run: TileRun, rotation: Rotation) {
        self.lines_from(first.left, first.top).write(run, rotation);
    }

    /// Writes `tile` to `cell` of the panel, as far as that lies on it.
    pub(super) fn write_clipped(&mut self, cell: Rect, tile: &Tile<Rgb>, rotation: Rotation) {
        let visible = cell.intersection(Rect::from_size(self.size));
        if visible == cell {
            return self.write_run(cell, TileRun::Rgb(&[tile]), rotation);
        }
        const STRIDE: usize = 4 * TILE_SIZE;
        let mut whole = [[0; STRIDE]; TILE_SIZE];
        let spare =
            Scanlines { bytes: whole.as_flattened_mut(), stride: STRIDE, format: self.format };
        spare.write(TileRun::Rgb(&[tile]), rotation);
        let (columns, rows) = visible.ranges_in(cell);
        let Scanlines { bytes, stride, format } = self.lines_from(visible.left, visible.top);
        for (row, line) in whole[rows].iter().zip(bytes.chunks_mut(stride)) {
            let part = &row
                [columns.start * format.bytes_per_pixel()..columns.end * format.bytes_per_pixel()];
            line[..part.len()].copy_from_slice(part);
        }
    }

    fn lines_from(&mut self, left: i32, top: i32) -> Scanlines<'_> {
        let start = top as usize * self.stride + left as usize * self.format.bytes_per_pixel();
        Scanlines { bytes: &mut self.bytes[start..], stride: self.stride, format: self.format }
    }
}
