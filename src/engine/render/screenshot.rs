//! The whole panel, drawn afresh.

use super::{
    canvas::Canvas,
    format_override::FormatOverride,
    layout::{BufferContents, Layout},
    painter::Painter,
    pixel_format::PixelFormat,
    renderer::Renderer,
};
use crate::engine::{
    diagnostic::Problem,
    image::{Bitmap, limits},
};

/// As a display of that format shows it.
pub fn screenshot(
    stage: &Renderer,
    layout: &Layout,
    wish: FormatOverride,
) -> Result<Bitmap, Problem> {
    let mut bitmap = Bitmap::black(stage.panel_size())?;
    match wish.memory_format().filter(|format| format.channel_bits() != [8; 3]) {
        None => paint(stage, layout, PixelFormat::BGR888, bitmap.pixels.as_flattened_mut()),
        Some(format) => {
            let mut memory = limits::try_vec(bitmap.pixels.len() * format.bytes_per_pixel(), 0)?;
            paint(stage, layout, format, &mut memory);
            for (pixel, bytes) in
                bitmap.pixels.iter_mut().zip(memory.chunks_exact(format.bytes_per_pixel()))
            {
                *pixel = format.unpack(bytes);
            }
        }
    }
    Ok(bitmap)
}

/// `memory` is all zeros.
fn paint(stage: &Renderer, layout: &Layout, format: PixelFormat, memory: &mut [u8]) {
    let (size, mut contents) = (stage.panel_size(), BufferContents::Black);
    let stride = size.width as usize * format.bytes_per_pixel();
    if let Some(mut canvas) = Canvas::new(memory, size, stride, format, &mut contents) {
        Painter::default().paint(stage, Some(layout), &mut canvas);
    }
}
