//! Writes PNG files.

use std::io::Write;

use anyhow::Result;
use png::{ColorType, Encoder};

use crate::engine::{geometry::Size, image::Bitmap};

pub fn encoder<W: Write>(sink: W, size: Size, colour_type: ColorType) -> Encoder<'static, W> {
    let mut encoder = Encoder::new(sink, size.width, size.height);
    encoder.set_color(colour_type);
    encoder
}

pub fn write_png(
    sink: &mut dyn Write,
    size: Size,
    colour_type: ColorType,
    bytes: &[u8],
) -> Result<()> {
    let mut writer = encoder(sink, size, colour_type).write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}

pub fn write_bitmap(sink: &mut dyn Write, bitmap: &Bitmap) -> Result<()> {
    write_png(sink, bitmap.size, ColorType::Rgb, bitmap.pixels.as_flattened())
}
