//! Writes one imported frame as a PNG. An opaque frame has no alpha channel, and has a palette if possible.

use std::io::Write;

use anyhow::Result;
use png::{ColorType, DeflateCompression, Filter};

use crate::{
    authoring::{image_file::DecodedFrame, png_writer},
    engine::image::{OPAQUE, Rgb},
};

/// With video, the default level takes over three times as long, for files that are a tenth smaller.
const COMPRESSION: DeflateCompression = DeflateCompression::Level(2);

pub fn write_frame(sink: &mut dyn Write, frame: &DecodedFrame) -> Result<()> {
    let pixels: &[[u8; 4]] = frame.pixels.as_chunks().0;
    let mut encoder = png_writer::encoder(sink, frame.size(), ColorType::Rgba);
    encoder.set_deflate_compression(COMPRESSION);
    let converted;
    let mut bytes = pixels.as_flattened();
    if pixels.iter().all(|[.., alpha]| *alpha == OPAQUE) {
        if let Some((palette, indexes)) = to_indexed(pixels) {
            encoder.set_color(ColorType::Indexed);
            encoder.set_palette(palette.into_flattened());
            encoder.set_filter(Filter::NoFilter);
            converted = indexes;
        } else {
            encoder.set_color(ColorType::Rgb);
            converted = frame.on_black().pixels.into_flattened();
        }
        bytes = &converted;
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}

/// Returns a palette and each pixel's index, or `None` if there are more than 256 colours.
fn to_indexed(pixels: &[[u8; 4]]) -> Option<(Vec<Rgb>, Vec<u8>)> {
    const HASH_BITS: u32 = 14;
    let mut palette: Vec<Rgb> = Vec::new();
    let mut indexes = Vec::with_capacity(pixels.len());
    // The latest index for each hash of a colour. Only a miss searches the palette.
    let mut guesses = vec![0_u8; 1 << HASH_BITS];
    for &pixel in pixels {
        let [r, g, b, _] = pixel;
        let hash = u32::from_le_bytes(pixel).wrapping_mul(0x9e37_79b1) >> (u32::BITS - HASH_BITS);
        let guess = &mut guesses[hash as usize];
        if palette.get(usize::from(*guess)) != Some(&[r, g, b]) {
            let known = palette.iter().position(|colour| *colour == [r, g, b]);
            *guess = u8::try_from(known.unwrap_or(palette.len())).ok()?;
            if known.is_none() {
                palette.push([r, g, b]);
            }
        }
        indexes.push(*guess);
    }
    Some((palette, indexes))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn up_to_256_colours_become_a_palette_with_the_same_pixels() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..20 {
            let colours =
                Vec::from_iter((0..=255).map(|red| [red, rng.u8(..), rng.u8(1..), OPAQUE]));
            let mut pixels = colours.repeat(9);
            rng.shuffle(&mut pixels);
            let (palette, indexes) = to_indexed(&pixels).unwrap();
            let restored = indexes.iter().map(|index| palette[usize::from(*index)]);
            assert!(restored.eq(pixels.iter().map(|&[r, g, b, _]| [r, g, b])));
            pixels.push([0, 0, 0, OPAQUE]);
            assert!(to_indexed(&pixels).is_none());
        }
    }
}
