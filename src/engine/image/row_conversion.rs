//! Converts decoded PNG rows to a format that `TileStore` keeps: RGB, RGBA, or one byte per palette index.

use png::{BitDepth, ColorType};

use super::{
    bitmap::Rgb,
    colour_format::{OPAQUE, Rgba, TRANSPARENT, premultiply, scale_by_alpha},
};

/// Maps each byte value to the pixels (up to 8) that are packed into it.
type UnpackTable = [[u8; 8]; 256];

pub enum RowConversion {
    None,
    /// Expands pixels of 1, 2 or 4 bits to one byte each.
    Unpack {
        pixels_per_byte: usize,
        table: Box<UnpackTable>,
    },
    /// Blends grey with alpha onto black.
    FlattenGrey,
    /// Blends RGBA onto black.
    FlattenRgb,
    GreyToRgba,
    /// Sets fully transparent pixels to all zeros. Image editors leave arbitrary colours in them, and a tile
    /// (16x16 block) of such pixels would not be recognised as blank.
    ZeroTransparent,
}

impl RowConversion {
    /// `depth` must be at most 8 bits.
    pub fn new(colour_type: ColorType, depth: BitDepth, keeps_alpha: bool) -> Self {
        let bits = depth as usize;
        let unpack_byte =
            |byte| std::array::from_fn(|pixel| (byte as u8) << (pixel * bits % 8) >> (8 - bits));
        match colour_type {
            ColorType::GrayscaleAlpha if keeps_alpha => Self::GreyToRgba,
            ColorType::Rgba if keeps_alpha => Self::ZeroTransparent,
            ColorType::GrayscaleAlpha => Self::FlattenGrey,
            ColorType::Rgba => Self::FlattenRgb,
            _ if bits < 8 => Self::Unpack {
                pixels_per_byte: 8 / bits,
                table: Box::new(std::array::from_fn(unpack_byte)),
            },
            _ => Self::None,
        }
    }

    /// Converts a row of `width` pixels. Returns either `row` itself or a slice of `scratch`.
    pub fn apply<'a>(&self, row: &'a [u8], width: usize, scratch: &'a mut Vec<u8>) -> &'a [u8] {
        match self {
            Self::None => return row,
            Self::Unpack { pixels_per_byte, table } => {
                scratch.resize(row.len() * pixels_per_byte, 0);
                match pixels_per_byte {
                    2 => unpack::<2>(row, table, scratch),
                    4 => unpack::<4>(row, table, scratch),
                    _ => unpack::<8>(row, table, scratch),
                }
                return &scratch[..width];
            }
            Self::FlattenGrey => {
                scratch.resize(width, 0);
                for (out, &[grey, alpha]) in scratch.iter_mut().zip(row.as_chunks().0) {
                    *out = scale_by_alpha(grey, alpha);
                }
            }
            Self::FlattenRgb => {
                scratch.resize(3 * width, 0);
                flatten(row.as_chunks().0, scratch.as_chunks_mut().0);
            }
            Self::GreyToRgba => {
                scratch.resize(4 * width, 0);
                for (out, &[grey, alpha]) in
                    scratch.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0)
                {
                    *out = if alpha == 0 { TRANSPARENT } else { [grey, grey, grey, alpha] };
                }
            }
            Self::ZeroTransparent => {
                scratch.resize(4 * width, 0);
                for (out, pixel) in scratch.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                    *out = if pixel[3] == 0 { TRANSPARENT } else { *pixel };
                }
            }
        }
        scratch
    }
}

#[inline(never)]
fn flatten(row: &[Rgba], pixels: &mut [Rgb]) {
    let mut x = 0;
    while x < row.len() && x < pixels.len() {
        pixels[x] = match row[x] {
            [r, g, b, OPAQUE] => [r, g, b],
            translucent => premultiply(translucent),
        };
        x += 1;
    }
}

/// Expands `row` to one byte per pixel. It skips each group of eight zero bytes, because most pixels of a typical
/// layer are transparent.
#[inline(never)]
fn unpack<const PIXELS_PER_BYTE: usize>(row: &[u8], table: &UnpackTable, pixels: &mut [u8]) {
    pixels.fill(0);
    let groups = pixels.as_chunks_mut::<PIXELS_PER_BYTE>().0;
    let words = row.as_chunks::<8>().0;
    let mut word = 0;
    while word <= words.len() {
        // The last bytes of the row do not fill a word.
        if word == words.len() || u64::from_ne_bytes(words[word]) != 0 {
            let end = row.len().min(8 * word + 8);
            let mut index = 8 * word;
            while index < end {
                if let Some(unpacked) = table[usize::from(row[index])].first_chunk() {
                    groups[index] = *unpacked;
                }
                index += 1;
            }
        }
        word += 1;
    }
}
