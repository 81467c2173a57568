//! What a picture's bytes stand for.

use std::sync::Arc;

use super::bitmap::{BLACK, Rgb};

/// The alpha is straight, not multiplied into the colour.
pub type Rgba = [u8; 4];
pub const OPAQUE: u8 = u8::MAX;
pub const TRANSPARENT: Rgba = [0; 4];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColourFormat {
    /// Three bytes a pixel.
    Rgb,
    /// Four bytes a pixel.
    Rgba,
    /// One byte a pixel.
    Indexed(Arc<Palette>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Palette {
    pub entries: [Rgba; 256],
    is_opaque: bool,
}

impl ColourFormat {
    pub fn indexed(entry: &dyn Fn(u8) -> Rgba) -> Self {
        let entries: [Rgba; 256] = std::array::from_fn(|index| entry(index as u8));
        let is_opaque = entries.iter().all(|[.., alpha]| *alpha == OPAQUE);
        Self::Indexed(Arc::new(Palette { entries, is_opaque }))
    }

    /// Opaque; a byte past the end of `colours` is black.
    pub fn from_palette(colours: &[Rgb]) -> Self {
        Self::indexed(&|index| {
            let [r, g, b] = colours.get(usize::from(index)).copied().unwrap_or(BLACK);
            [r, g, b, OPAQUE]
        })
    }

    /// Even steps from black, which is 0, to `white`.
    pub fn greys(white: u8) -> Self {
        Self::indexed(&|index| {
            let grey = index.saturating_mul(u8::MAX / white);
            [grey, grey, grey, OPAQUE]
        })
    }

    /// A byte says how much of the pixel `ink` covers. The rounding is minui's.
    pub fn coverage([r, g, b, alpha]: Rgba) -> Self {
        Self::indexed(&|covered| [r, g, b, (u32::from(covered) * u32::from(alpha) / 255) as u8])
    }

    pub fn bytes_per_pixel(&self) -> usize {
        match self {
            Self::Rgb => 3,
            Self::Rgba => 4,
            Self::Indexed(_) => 1,
        }
    }

    pub fn is_opaque(&self) -> bool {
        match self {
            Self::Rgb => true,
            Self::Rgba => false,
            Self::Indexed(palette) => palette.is_opaque,
        }
    }

    /// The byte that fills a picture with nothing: with black if it is opaque, or else with clear.
    pub fn blank_byte(&self) -> Option<u8> {
        let Self::Indexed(palette) = self else { return Some(0) };
        let is_blank = |entry: &Rgba| {
            matches!((entry, palette.is_opaque), ([0, 0, 0, _], true) | ([.., 0], _))
        };
        palette.entries.iter().position(is_blank).map(|index| index as u8)
    }

    /// The pixel at place `at` of `bytes`.
    #[inline(always)]
    pub fn pixel(&self, bytes: &[u8], at: usize) -> Rgba {
        match self {
            Self::Rgb => [bytes[3 * at], bytes[3 * at + 1], bytes[3 * at + 2], OPAQUE],
            Self::Rgba => bytes.as_chunks().0[at],
            Self::Indexed(palette) => palette.entries[usize::from(bytes[at])],
        }
    }

    /// Lays the pixels that `bytes` hold over `row`.
    pub fn blend_row(&self, bytes: &[u8], row: &mut [Rgb]) {
        match self {
            Self::Rgb => row.as_flattened_mut().copy_from_slice(bytes),
            Self::Rgba => {
                for (under, over) in row.iter_mut().zip(bytes.as_chunks().0) {
                    blend(under, *over);
                }
            }
            Self::Indexed(palette) if palette.is_opaque => {
                for (pixel, index) in row.iter_mut().zip(bytes) {
                    let [r, g, b, _] = palette.entries[usize::from(*index)];
                    *pixel = [r, g, b];
                }
            }
            Self::Indexed(palette) => {
                for (under, index) in row.iter_mut().zip(bytes) {
                    blend(under, palette.entries[usize::from(*index)]);
                }
            }
        }
    }
}

/// With minui's rounding.
#[inline(always)]
pub fn blend(under: &mut Rgb, over: Rgba) {
    match over {
        [r, g, b, OPAQUE] => *under = [r, g, b],
        [.., 0] => {}
        [r, g, b, alpha] => {
            let [old_r, old_g, old_b] = *under;
            *under = [mix(old_r, r, alpha), mix(old_g, g, alpha), mix(old_b, b, alpha)];
        }
    }
}

#[inline(always)]
pub fn premultiply([r, g, b, alpha]: Rgba) -> Rgb {
    [scale_by_alpha(r, alpha), scale_by_alpha(g, alpha), scale_by_alpha(b, alpha)]
}

/// So many 255ths of `value`, to the nearest.
#[inline(always)]
pub fn scale_by_alpha(value: u8, alpha: u8) -> u8 {
    divided_by_255(u32::from(value) * u32::from(alpha) + 127)
}

#[inline(always)]
fn mix(under: u8, over: u8, alpha: u8) -> u8 {
    divided_by_255(
        u32::from(under) * u32::from(OPAQUE - alpha) + u32::from(over) * u32::from(alpha),
    )
}

/// A build for size would really divide. This is exact for 16 bits.
#[inline(always)]
fn divided_by_255(sum: u32) -> u8 {
    ((sum * 0x8081) >> 23) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mixing_rounds_down_as_minui_does() {
        for [under, over, alpha, _] in (0..1 << 24).map(u32::to_le_bytes) {
            let sum =
                u32::from(under) * u32::from(255 - alpha) + u32::from(over) * u32::from(alpha);
            assert_eq!(u32::from(mix(under, over, alpha)), sum / 255);
        }
    }
}
