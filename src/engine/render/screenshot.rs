//! The whole panel, drawn afresh.

use super::{
    canvas::Canvas,
    format_override::FormatWish,
    layout::{Contents, Layout},
    painter::Painter,
    pixel_format::PixelFormat,
    renderer::Stage,
};
use crate::engine::{
    diagnostic::Fault,
    image::{Bitmap, limits},
};

/// As a display of that format shows it.
pub fn screenshot(stage: &Stage, layout: &Layout, wish: FormatWish) -> Result<Bitmap, Fault> {
    let mut bitmap = Bitmap::black(stage.panel())?;
    match wish.bytes().filter(|format| format.bits() != [8; 3]) {
        None => paint(stage, layout, PixelFormat::BGR888, bitmap.pixels.as_flattened_mut()),
        Some(format) => {
            let mut memory = limits::filled(bitmap.pixels.len() * format.bytes(), 0)?;
            paint(stage, layout, format, &mut memory);
            for (pixel, bytes) in bitmap.pixels.iter_mut().zip(memory.chunks_exact(format.bytes()))
            {
                *pixel = format.colour(bytes);
            }
        }
    }
    Ok(bitmap)
}

/// `memory` is all zeros.
fn paint(stage: &Stage, layout: &Layout, format: PixelFormat, memory: &mut [u8]) {
    let (size, mut contents) = (stage.panel(), Contents::Black);
    let stride = size.width as usize * format.bytes();
    if let Some(mut canvas) = Canvas::new(memory, size, stride, format, &mut contents) {
        Painter::default().paint(stage, Some(layout), &mut canvas);
    }
}
