//! Converts decoded PNG rows to a format that `TileStore` keeps: RGB, RGBA, or one byte per palette index.

use png::{BitDepth, ColorType};

use super::colour_format::{TRANSPARENT, premultiply, scale_by_alpha};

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
                for (out, pixel) in scratch.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                    *out = premultiply(*pixel);
                }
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

/// Expands `row` to one byte per pixel. There is a fast path for eight zero bytes, because most pixels of
/// a typical layer are transparent.
fn unpack<const PIXELS_PER_BYTE: usize>(row: &[u8], table: &UnpackTable, pixels: &mut [u8]) {
    let unpack_bytes = |pixels: &mut [[u8; PIXELS_PER_BYTE]], bytes: &[u8]| {
        for (out, byte) in pixels.iter_mut().zip(bytes) {
            *out = *table[usize::from(*byte)].first_chunk().unwrap_or(out);
        }
    };
    let (words, remaining_bytes) = row.as_chunks::<8>();
    let (groups, remaining_pixels) =
        pixels.as_chunks_mut::<PIXELS_PER_BYTE>().0.as_chunks_mut::<8>();
    for (group, word) in groups.iter_mut().zip(words) {
        match u64::from_ne_bytes(*word) {
            0 => *group = [[0; PIXELS_PER_BYTE]; 8],
            _ => unpack_bytes(group, word),
        }
    }
    unpack_bytes(remaining_pixels, remaining_bytes);
}
