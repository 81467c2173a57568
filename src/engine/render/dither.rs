//! Ordered dithering, which hides colour banding on displays with fewer than 8 bits per channel.
//!
//! The pattern depends only on a pixel's position on the screen.

use super::pixel_format::PixelFormat;
use crate::engine::image::{BLACK, Rgb};

/// The 4x4 Bayer matrix.
const THRESHOLDS: [[u32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

#[derive(Clone, Copy, Debug)]
pub struct Dither {
    bits: [u32; 3],
}

impl Dither {
    /// Returns `None` if the format has at least 8 bits in every channel, and so needs no dithering.
    pub fn for_format(format: PixelFormat) -> Option<Self> {
        let bits = format.channel_bits().map(|bits| bits.min(8));
        if bits == [8; 3] { None } else { Some(Self { bits }) }
    }

    /// Returns the dithered pixel. The low bits that the pixel format discards are zero in the result.
    #[inline(always)]
    pub fn apply(self, pixel: Rgb, x: i32, y: i32) -> Rgb {
        if pixel == BLACK {
            return pixel;
        }
        let threshold = THRESHOLDS[(y & 3) as usize][(x & 3) as usize];
        let [r, g, b] = pixel;
        let [red_bits, green_bits, blue_bits] = self.bits;
        [
            quantise(r, red_bits, threshold),
            quantise(g, green_bits, threshold),
            quantise(b, blue_bits, threshold),
        ]
    }
}

/// Rounds `value` up or down to `bits` bits, so that a 4x4 block of pixels averages to `value`.
#[inline(always)]
fn quantise(value: u8, bits: u32, threshold: u32) -> u8 {
    let sixteenths = (u32::from(value) * ((1 << bits) - 1) * 16 + 127) / 255;
    ((sixteenths + threshold) >> 4 << (8 - bits)) as u8
}
