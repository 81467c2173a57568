//! The colour formats of stored images (RGB, RGBA and indexed), and alpha blending.

use std::sync::Arc;

use super::bitmap::{BLACK, Rgb};

/// A colour with straight (not premultiplied) alpha.
pub type Rgba = [u8; 4];
pub const OPAQUE: u8 = u8::MAX;
pub const TRANSPARENT: Rgba = [0; 4];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColourFormat {
    /// Three bytes per pixel.
    Rgb,
    /// Four bytes per pixel.
    Rgba,
    /// One byte per pixel, which is an index into the palette.
    Indexed(Arc<Palette>),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Palette {
    pub entries: [Rgba; 256],
    is_opaque: bool,
}

impl ColourFormat {
    pub fn indexed(colour_at: &dyn Fn(u8) -> Rgba) -> Self {
        let entries: [Rgba; 256] = std::array::from_fn(|index| colour_at(index as u8));
        let is_opaque = entries.iter().all(|[.., alpha]| *alpha == OPAQUE);
        Self::Indexed(Arc::new(Palette { entries, is_opaque }))
    }

    /// Returns an opaque indexed format. An index past the end of `colours` is black.
    pub fn from_palette(colours: &[Rgb]) -> Self {
        Self::indexed(&|index| {
            let [r, g, b] = colours.get(usize::from(index)).copied().unwrap_or(BLACK);
            [r, g, b, OPAQUE]
        })
    }

    /// Returns a greyscale format with equal steps, in which index 0 is black and index `white` is white.
    pub fn greys(white: u8) -> Self {
        Self::indexed(&|index| {
            let grey = index.saturating_mul(u8::MAX / white);
            [grey, grey, grey, OPAQUE]
        })
    }

    /// Returns a format in which each byte is the coverage (0 to 255) of the given colour.
    /// It rounds in the same way as minui, Android's graphics library.
    pub fn coverage([r, g, b, alpha]: Rgba) -> Self {
        Self::indexed(&|coverage| [r, g, b, (u32::from(coverage) * u32::from(alpha) / 255) as u8])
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

    /// Returns the byte value that makes an image blank: black in an opaque format, and transparent in
    /// any other. Returns `None` if the palette has no such colour.
    pub fn blank_byte(&self) -> Option<u8> {
        let Self::Indexed(palette) = self else { return Some(0) };
        let is_blank = |entry: &Rgba| {
            matches!((entry, palette.is_opaque), ([0, 0, 0, _], true) | ([.., 0], _))
        };
        palette.entries.iter().position(is_blank).map(|index| index as u8)
    }

    /// Returns pixel number `index` of `bytes`.
    #[inline(always)]
    pub fn pixel(&self, bytes: &[u8], index: usize) -> Rgba {
        match self {
            Self::Rgb => [bytes[3 * index], bytes[3 * index + 1], bytes[3 * index + 2], OPAQUE],
            Self::Rgba => bytes.as_chunks().0[index],
            Self::Indexed(palette) => palette.entries[usize::from(bytes[index])],
        }
    }

    /// Blends the pixels in `bytes` over `row`.
    pub fn blend_row(&self, bytes: &[u8], row: &mut [Rgb]) {
        match self {
            Self::Rgb => row.as_flattened_mut().copy_from_slice(bytes),
            Self::Rgba => {
                for (bottom, top) in row.iter_mut().zip(bytes.as_chunks().0) {
                    blend(bottom, *top);
                }
            }
            Self::Indexed(palette) if palette.is_opaque => {
                for (pixel, index) in row.iter_mut().zip(bytes) {
                    let [r, g, b, _] = palette.entries[usize::from(*index)];
                    *pixel = [r, g, b];
                }
            }
            Self::Indexed(palette) => {
                for (bottom, index) in row.iter_mut().zip(bytes) {
                    blend(bottom, palette.entries[usize::from(*index)]);
                }
            }
        }
    }
}

/// Blends `top` over `bottom`. It rounds down, as minui (Android's graphics library) does.
#[inline(always)]
pub fn blend(bottom: &mut Rgb, top: Rgba) {
    match top {
        [r, g, b, OPAQUE] => *bottom = [r, g, b],
        [.., 0] => {}
        [r, g, b, alpha] => {
            let [old_r, old_g, old_b] = *bottom;
            *bottom = [mix(old_r, r, alpha), mix(old_g, g, alpha), mix(old_b, b, alpha)];
        }
    }
}

#[inline(always)]
pub fn premultiply([r, g, b, alpha]: Rgba) -> Rgb {
    [scale_by_alpha(r, alpha), scale_by_alpha(g, alpha), scale_by_alpha(b, alpha)]
}

/// Returns `value * alpha / 255`, rounded to the nearest integer.
#[inline(always)]
pub fn scale_by_alpha(value: u8, alpha: u8) -> u8 {
    divide_by_255(u32::from(value) * u32::from(alpha) + 127)
}

#[inline(always)]
fn mix(bottom: u8, top: u8, alpha: u8) -> u8 {
    divide_by_255(u32::from(bottom) * u32::from(OPAQUE - alpha) + u32::from(top) * u32::from(alpha))
}

/// Divides by multiplying and shifting, because a build optimised for size would compile `/ 255` to a slow
/// division instruction. The result is exact for every 16-bit `sum`.
#[inline(always)]
fn divide_by_255(sum: u32) -> u8 {
    ((sum * 0x8081) >> 23) as u8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blending_rounds_down_like_minui() {
        for [bottom, top, alpha, _] in (0..1 << 24).map(u32::to_le_bytes) {
            let sum =
                u32::from(bottom) * u32::from(255 - alpha) + u32::from(top) * u32::from(alpha);
            assert_eq!(u32::from(mix(bottom, top, alpha)), sum / 255);
        }
    }
}
