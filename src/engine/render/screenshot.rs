//! Renders the whole panel, or one cell of the screen, into memory.

use super::{
    canvas::Canvas,
    compositor,
    format_override::FormatOverride,
    layout::{BufferContents, Layout, SpriteStack},
    painter::Painter,
    pixel_format::PixelFormat,
    pixel_writer::Tile,
    renderer::Renderer,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::Rect,
    image::{Bitmap, Rgb, limits},
};

/// Renders `layout` as a display with the given pixel format shows it, including any loss of colour depth.
pub fn screenshot(
    renderer: &Renderer,
    layout: &Layout,
    format_override: FormatOverride,
) -> Result<Bitmap, Problem> {
    let mut bitmap = Bitmap::black(renderer.panel_size())?;
    match format_override.memory_format().filter(|format| format.channel_bits() != [8; 3]) {
        None => paint(renderer, layout, PixelFormat::BGR888, bitmap.pixels.as_flattened_mut()),
        Some(format) => {
            let mut memory = limits::try_vec(bitmap.pixels.len() * format.bytes_per_pixel(), 0)?;
            paint(renderer, layout, format, &mut memory);
            for (pixel, bytes) in
                bitmap.pixels.iter_mut().zip(memory.chunks_exact(format.bytes_per_pixel()))
            {
                *pixel = format.unpack(bytes);
            }
        }
    }
    Ok(bitmap)
}

/// Returns the pixels of `cell`, a square of 16x16 pixels in screen coordinates, with 8 bits for each channel.
pub fn cell_pixels(renderer: &Renderer, layout: &Layout, cell: Rect) -> Tile<Rgb> {
    compositor::compose(cell, SpriteStack::of(Some(layout)), renderer, None)
}

/// `memory` must be filled with zeros.
fn paint(renderer: &Renderer, layout: &Layout, format: PixelFormat, memory: &mut [u8]) {
    let size = renderer.panel_size();
    let mut contents = BufferContents::Black;
    let stride = size.width as usize * format.bytes_per_pixel();
    if let Some(mut canvas) = Canvas::new(memory, size, stride, format, &mut contents) {
        Painter::default().paint(renderer, Some(layout), &mut canvas);
    }
}
