//! The page's canvas, as a display: only what has changed is drawn and sent.

use anyhow::{Context, Result};

use crate::engine::{
    geometry::{Rect, Size},
    image::limits,
    render::{BufferContents, Canvas, Layout, Painter, PixelFormat, Renderer},
};

/// That of `ImageData`.
const FORMAT: PixelFormat = PixelFormat::ABGR8888;

#[derive(Default)]
pub struct PageCanvas {
    size: Size,
    pixels: Vec<u8>,
    contents: BufferContents,
    painter: Painter,
}

impl PageCanvas {
    /// Returns the part that has changed, and its rows. `None` is dark.
    pub fn show(&mut self, stage: &Renderer, layout: Option<&Layout>) -> Result<(Rect, Vec<u8>)> {
        let size = stage.panel_size();
        let stride = size.width as usize * FORMAT.bytes_per_pixel();
        if self.size != size {
            let pixels = limits::try_vec(stride * size.height as usize, 0)?;
            *self = Self { size, pixels, ..Self::default() };
        }
        let canvas = Canvas::new(&mut self.pixels, size, stride, FORMAT, &mut self.contents);
        let changed =
            self.painter.paint(stage, layout, &mut canvas.context("the screen has no size")?);
        let changed = changed.intersection(Rect::from_size(size));
        if changed.is_empty() {
            return Ok((Rect::EMPTY, Vec::new()));
        }
        let (columns, rows) = changed.ranges_in(Rect::from_size(size));
        let across =
            columns.start * FORMAT.bytes_per_pixel()..columns.end * FORMAT.bytes_per_pixel();
        let rows = self.pixels.chunks_exact(stride).skip(rows.start).take(rows.len());
        Ok((changed, Vec::from_iter(rows.map(|row| &row[across.clone()])).concat()))
    }
}
