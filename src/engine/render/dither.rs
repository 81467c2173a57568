//! Hides the bands of a display with few bits a channel, by a pattern that is fixed to the screen.

use super::pixel_format::PixelFormat;
use crate::engine::image::{BLACK, Rgb};

/// Bayer's order.
const THRESHOLDS: [[u32; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

#[derive(Clone, Copy, Debug)]
pub struct Dither {
    bits: [u32; 3],
}

impl Dither {
    /// `None` for a format that needs none.
    pub fn for_format(format: PixelFormat) -> Option<Self> {
        let bits = format.channel_bits().map(|bits| bits.min(8));
        (bits != [8; 3]).then_some(Self { bits })
    }

    /// A pixel that loses nothing as the format drops its low bits.
    #[inline(always)]
    pub fn apply(self, pixel: Rgb, x: i32, y: i32) -> Rgb {
        if pixel == BLACK {
            return pixel;
        }
        let threshold = THRESHOLDS[(y & 3) as usize][(x & 3) as usize];
        let [r, g, b] = pixel;
        let [red, green, blue] = self.bits;
        [rounded(r, red, threshold), rounded(g, green, threshold), rounded(b, blue, threshold)]
    }
}

/// To the step above or below, so that 16 neighbours average to `value`.
#[inline(always)]
fn rounded(value: u8, bits: u32, threshold: u32) -> u8 {
    let sixteenths = (u32::from(value) * ((1 << bits) - 1) * 16 + 127) / 255;
    ((sixteenths + threshold) >> 4 << (8 - bits)) as u8
}
