//! Rasterises an image and saves it as a palette PNG. The files are compiled into the device program, so they
//! are made as small as possible.

use std::{collections::BTreeSet, error::Error, fs::File, num::NonZeroU64, path::Path};

use crate::shapes::Point;

pub type Rgb = [u8; 3];

/// A colour, and the fraction of the pixel that it covers, from 0 to 1.
pub type Sample = (Rgb, f32);

#[derive(Clone, Copy, PartialEq)]
pub enum Background {
    /// The special pictures are opaque, because they follow the rules of Android's charger.
    Black,
    Transparent,
}

#[derive(Clone, Copy)]
pub struct ImageSpec {
    pub width: u32,
    pub height: u32,
    pub background: Background,
    /// Coverage is rounded to this many steps above 0. An image of one colour needs 2 bits per pixel with
    /// 3 steps, and 4 bits with 15 steps.
    pub coverage_steps: u8,
}

/// Writes `{name}.png`, relative to the project's root. `sample` is called with the centre of each pixel.
pub fn save(
    name: &str,
    spec: ImageSpec,
    sample: &dyn Fn(Point) -> Sample,
) -> Result<(), Box<dyn Error>> {
    let ImageSpec { width, height, background, .. } = spec;
    let mut pixels = Vec::new();
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let point = (x as f32 + 0.5 - width as f32 / 2.0, y as f32 + 0.5 - height as f32 / 2.0);
        pixels.push(palette_entry(sample(point), spec));
    }
    // The palette is sorted, so that all frames get the same one. offcharge then decodes them straight into tiles.
    let palette = Vec::from_iter(BTreeSet::from_iter(pixels.iter().copied()));
    let mut indices = Vec::new();
    for pixel in &pixels {
        let index = palette.partition_point(|entry| entry < pixel);
        indices.push(u8::try_from(index).map_err(|_| format!("{name} has too many colours"))?);
    }

    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("{name}.png"));
    let mut encoder = png::Encoder::new(File::create(path)?, width, height);
    let depth = match palette.len() {
        ..=4 => png::BitDepth::Two,
        5..=16 => png::BitDepth::Four,
        _ => png::BitDepth::Eight,
    };
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(depth);
    encoder.set_palette(Vec::from_iter(palette.iter().flat_map(|&[r, g, b, _]| [r, g, b])));
    if background == Background::Transparent {
        encoder.set_trns(Vec::from_iter(palette.iter().map(|[.., alpha]| *alpha)));
    }
    let (mut scanlines, bits_per_pixel) = (Vec::new(), depth as usize);
    // PNG stores the leftmost pixel in the highest bits of a byte.
    let pack_into_byte = |pixels: &[u8]| {
        (1..)
            .zip(pixels)
            .map(|(position, index)| index << (8 - position * bits_per_pixel))
            .sum::<u8>()
    };
    for row in indices.chunks(width as usize) {
        // Each PNG scanline starts with its filter type. Type 0 means no filter.
        scanlines.push(0);
        scanlines.extend(row.chunks(8 / bits_per_pixel).map(pack_into_byte));
    }
    // The writer adds the final IEND chunk when it is dropped.
    Ok(encoder.write_header()?.write_chunk(png::chunk::IDAT, &compress(&scanlines)?)?)
}

fn palette_entry(
    ([r, g, b], coverage): Sample,
    ImageSpec { background, coverage_steps, .. }: ImageSpec,
) -> [u8; 4] {
    let opacity = (coverage * f32::from(coverage_steps)).round() / f32::from(coverage_steps);
    let [blended_r, blended_g, blended_b, alpha] =
        [r, g, b, 255].map(|channel| (f32::from(channel) * opacity).round() as u8);
    match background {
        Background::Black => [blended_r, blended_g, blended_b, 255],
        Background::Transparent if alpha == 0 => [0; 4],
        Background::Transparent => [r, g, b, alpha],
    }
}

/// Compresses with Zopfli, which makes these images half as large as the png crate's compressor does.
fn compress(scanlines: &[u8]) -> std::io::Result<Vec<u8>> {
    let iteration_count = NonZeroU64::MIN.saturating_add(3);
    let (options, mut compressed) =
        (zopfli::Options { iteration_count, ..Default::default() }, Vec::new());
    zopfli::compress(options, zopfli::Format::Zlib, scanlines, &mut compressed).map(|()| compressed)
}
