//! The pixel buffer behind the page's `<canvas>`. Only the area that changed is redrawn and sent to the page.

use anyhow::{Context, Result};

use crate::engine::{
    geometry::{Rect, Size},
    image::limits,
    render::{BufferContents, Canvas, Layout, Painter, PixelFormat, Renderer},
};

/// The pixel format of the browser's `ImageData`.
const FORMAT: PixelFormat = PixelFormat::ABGR8888;

#[derive(Default)]
pub struct PageCanvas {
    size: Size,
    pixels: Vec<u8>,
    contents: BufferContents,
    painter: Painter,
}

impl PageCanvas {
    /// Draws `layout` (the positioned images of one frame), or a black screen if it is `None`. Returns the
    /// rectangle that changed, and its pixels.
    pub fn draw(
        &mut self,
        renderer: &Renderer,
        layout: Option<&Layout>,
    ) -> Result<(Rect, Vec<u8>)> {
        let size = renderer.panel_size();
        let stride = size.width as usize * FORMAT.bytes_per_pixel();
        if self.size != size {
            let pixels = limits::try_vec(stride * size.height as usize, 0)?;
            *self = Self { size, pixels, ..Self::default() };
        }
        let mut canvas = Canvas::new(&mut self.pixels, size, stride, FORMAT, &mut self.contents)
            .context("the screen's width or height is 0")?;
        let damage = self.painter.paint(renderer, layout, &mut canvas);
        let damage = damage.intersection(Rect::from_size(size));
        if damage.is_empty() {
            return Ok((Rect::EMPTY, Vec::new()));
        }
        let (columns, rows) = damage.ranges_in(Rect::from_size(size));
        let byte_range =
            columns.start * FORMAT.bytes_per_pixel()..columns.end * FORMAT.bytes_per_pixel();
        let rows = self.pixels.chunks_exact(stride).skip(rows.start).take(rows.len());
        Ok((damage, Vec::from_iter(rows.map(|row| &row[byte_range.clone()])).concat()))
    }
}
