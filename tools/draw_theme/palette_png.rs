//! Small palette PNGs. They are compiled into the device program, so each byte counts.

use std::{error::Error, fs::File, num::NonZeroU64, path::Path};

use crate::shapes::Point;

pub type Rgb = [u8; 3];

/// A colour, and how much of the pixel it covers.
pub type Paint = (Rgb, f32);

#[derive(Clone, Copy, PartialEq)]
pub enum Ground {
    /// For frames and special pictures, which keep to minui's rules.
    Black,
    Clear,
}

#[derive(Clone, Copy)]
pub struct Sheet {
    pub width: u32,
    pub height: u32,
    pub ground: Ground,
    /// Coverage is rounded to so many. Of one colour, 3 fit into 2 bits, and 15 into 4.
    pub steps: u8,
}

pub fn save(
    name: &str,
    sheet: Sheet,
    paint: &dyn Fn(Point) -> Paint,
) -> Result<(), Box<dyn Error>> {
    let Sheet { width, height, ground, .. } = sheet;
    let (mut palette, mut indices) = (vec![entry(([0; 3], 0.0), sheet)], Vec::new());
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let at = (x as f32 + 0.5 - width as f32 / 2.0, y as f32 + 0.5 - height as f32 / 2.0);
        let entry = entry(paint(at), sheet);
        let index = palette.iter().position(|known| *known == entry).unwrap_or_else(|| {
            palette.push(entry);
            palette.len() - 1
        });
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
    if ground == Ground::Clear {
        encoder.set_trns(Vec::from_iter(palette.iter().map(|[.., alpha]| *alpha)));
    }
    let (mut rows, bits) = (Vec::new(), depth as usize);
    let byte =
        |pixels: &[u8]| (1..).zip(pixels).map(|(place, it)| it << (8 - place * bits)).sum::<u8>();
    for row in indices.chunks(width as usize) {
        // Each row starts with "no filter".
        rows.push(0);
        rows.extend(row.chunks(8 / bits).map(byte));
    }
    // Dropping the writer ends the file.
    Ok(encoder.write_header()?.write_chunk(png::chunk::IDAT, &packed(&rows)?)?)
}

fn entry(([r, g, b], coverage): Paint, Sheet { ground, steps, .. }: Sheet) -> [u8; 4] {
    let share = (coverage * f32::from(steps)).round() / f32::from(steps);
    let [dim_r, dim_g, dim_b, alpha] =
        [r, g, b, 255].map(|it| (f32::from(it) * share).round() as u8);
    match ground {
        Ground::Black => [dim_r, dim_g, dim_b, 255],
        Ground::Clear if alpha == 0 => [0; 4],
        Ground::Clear => [r, g, b, alpha],
    }
}

/// Zopfli packs these to half the size that the png crate does.
fn packed(rows: &[u8]) -> std::io::Result<Vec<u8>> {
    let iteration_count = NonZeroU64::MIN.saturating_add(3);
    let (options, mut packed) =
        (zopfli::Options { iteration_count, ..Default::default() }, Vec::new());
    zopfli::compress(options, zopfli::Format::Zlib, rows, &mut packed).map(|()| packed)
}
