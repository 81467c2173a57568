//! From the rows that a PNG has to those that we keep: RGB, RGBA, or a whole byte for each index.

use png::{BitDepth, ColorType};

use super::colours::{TRANSPARENT, premultiply, scale_by_alpha};

/// The pixels of each byte.
type Table = [[u8; 8]; 256];

pub enum RowConversion {
    None,
    /// Several pixels share a byte.
    Unpack {
        per_byte: usize,
        table: Box<Table>,
    },
    FlattenGrey,
    FlattenRgb,
    GreyToRgba,
    /// Tools leave any colour in clear pixels, and tiles of those would not count as blank.
    ZeroTransparent,
}

impl RowConversion {
    /// For samples of at most 8 bits.
    pub fn new(colour: ColorType, depth: BitDepth, keeps_alpha: bool) -> Self {
        let bits = depth as usize;
        let spread = |byte| std::array::from_fn(|at| (byte as u8) << (at * bits % 8) >> (8 - bits));
        match colour {
            ColorType::GrayscaleAlpha if keeps_alpha => Self::GreyToRgba,
            ColorType::Rgba if keeps_alpha => Self::ZeroTransparent,
            ColorType::GrayscaleAlpha => Self::FlattenGrey,
            ColorType::Rgba => Self::FlattenRgb,
            _ if bits < 8 => {
                Self::Unpack { per_byte: 8 / bits, table: Box::new(std::array::from_fn(spread)) }
            }
            _ => Self::None,
        }
    }

    /// `row` has `width` pixels. The result is `row` itself, or lies in `spare`.
    pub fn apply<'a>(&self, row: &'a [u8], width: usize, spare: &'a mut Vec<u8>) -> &'a [u8] {
        match self {
            Self::None => return row,
            Self::Unpack { per_byte, table } => {
                spare.resize(row.len() * per_byte, 0);
                match per_byte {
                    2 => unpack::<2>(row, table, spare),
                    4 => unpack::<4>(row, table, spare),
                    _ => unpack::<8>(row, table, spare),
                }
                return &spare[..width];
            }
            Self::FlattenGrey => {
                spare.resize(width, 0);
                for (out, &[grey, alpha]) in spare.iter_mut().zip(row.as_chunks().0) {
                    *out = scale_by_alpha(grey, alpha);
                }
            }
            Self::FlattenRgb => {
                spare.resize(3 * width, 0);
                for (out, pixel) in spare.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                    *out = premultiply(*pixel);
                }
            }
            Self::GreyToRgba => {
                spare.resize(4 * width, 0);
                for (out, &[grey, alpha]) in
                    spare.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0)
                {
                    *out = if alpha == 0 { TRANSPARENT } else { [grey, grey, grey, alpha] };
                }
            }
            Self::ZeroTransparent => {
                spare.resize(4 * width, 0);
                for (out, pixel) in spare.as_chunks_mut().0.iter_mut().zip(row.as_chunks().0) {
                    *out = if pixel[3] == 0 { TRANSPARENT } else { *pixel };
                }
            }
        }
        spare
    }
}

/// Most of a layer is clear, so eight bytes of zeros go at once.
fn unpack<const PER_BYTE: usize>(row: &[u8], table: &Table, pixels: &mut [u8]) {
    let one_by_one = |pixels: &mut [[u8; PER_BYTE]], bytes: &[u8]| {
        for (out, byte) in pixels.iter_mut().zip(bytes) {
            *out = *table[usize::from(*byte)].first_chunk().unwrap_or(out);
        }
    };
    let (words, rest) = row.as_chunks::<8>();
    let (parts, last) = pixels.as_chunks_mut::<PER_BYTE>().0.as_chunks_mut::<8>();
    for (part, word) in parts.iter_mut().zip(words) {
        match u64::from_ne_bytes(*word) {
            0 => *part = [[0; PER_BYTE]; 8],
            _ => one_by_one(part, word),
        }
    }
    one_by_one(last, rest);
}
