//! How a display keeps a pixel in memory.

use std::fmt;

use crate::engine::image::Rgb;

/// A colour's place in a little-endian pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    pub shift: u32,
    pub bits: u32,
}

impl Channel {
    #[inline(always)]
    const fn pack(self, value: u8) -> u32 {
        (value as u32 * 0x101) >> (16 - self.bits) << self.shift
    }

    fn mask(self) -> Option<u32> {
        let fits = self.bits <= 16 && self.shift < 32 && self.shift + self.bits <= 32;
        fits.then(|| self.pack(u8::MAX))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PixelFormat {
    bytes_per_pixel: usize,
    channels: [Channel; 3],
    /// The alpha channel's bits, which are always set.
    alpha_mask: u32,
}

impl PixelFormat {
    pub const XRGB8888: Self = Self::from_byte_order(4, [2, 1, 0], 0);
    pub const XBGR8888: Self = Self::from_byte_order(4, [0, 1, 2], 0);
    pub const ARGB8888: Self = Self::from_byte_order(4, [2, 1, 0], 0xff00_0000);
    pub const ABGR8888: Self = Self::from_byte_order(4, [0, 1, 2], 0xff00_0000);
    pub const RGBA8888: Self = Self::from_byte_order(4, [3, 2, 1], 0xff);
    pub const BGRA8888: Self = Self::from_byte_order(4, [1, 2, 3], 0xff);
    /// Red first in memory, as in a PNG.
    pub const BGR888: Self = Self::from_byte_order(3, [0, 1, 2], 0);

    /// By DRM's names, the most widely supported first.
    pub const NAMED: [(&str, Self); 12] = [
        ("xrgb8888", Self::XRGB8888),
        ("xbgr8888", Self::XBGR8888),
        ("argb8888", Self::ARGB8888),
        ("abgr8888", Self::ABGR8888),
        ("rgbx8888", Self::from_byte_order(4, [3, 2, 1], 0)),
        ("bgrx8888", Self::from_byte_order(4, [1, 2, 3], 0)),
        ("rgba8888", Self::RGBA8888),
        ("bgra8888", Self::BGRA8888),
        ("rgb888", Self::from_byte_order(3, [2, 1, 0], 0)),
        ("bgr888", Self::BGR888),
        ("rgb565", Self::from_565(11, 0)),
        ("bgr565", Self::from_565(0, 11)),
    ];

    const fn from_byte_order(bytes: usize, [red, green, blue]: [u32; 3], opaque: u32) -> Self {
        const fn byte(index: u32) -> Channel {
            Channel { shift: 8 * index, bits: 8 }
        }
        Self {
            bytes_per_pixel: bytes,
            channels: [byte(red), byte(green), byte(blue)],
            alpha_mask: opaque,
        }
    }

    const fn from_565(red: u32, blue: u32) -> Self {
        let channels = [
            Channel { shift: red, bits: 5 },
            Channel { shift: 5, bits: 6 },
            Channel { shift: blue, bits: 5 },
        ];
        Self { bytes_per_pixel: 2, channels, alpha_mask: 0 }
    }

    /// The format that fbdev's bit fields describe, if they make sense.
    pub fn from_fields(bits: u32, channels: [Channel; 3], alpha: Channel) -> Option<Self> {
        let [red, green, blue] = channels.map(|channel| channel.mask().filter(|mask| *mask != 0));
        let (red, green, blue) = (red?, green?, blue?);
        let all = red | green | blue;
        let apart = red & green == 0 && (red | green) & blue == 0;
        let sound = matches!(bits, 16 | 24 | 32) && apart && u64::from(all) >> bits == 0;
        let opaque = alpha.mask().unwrap_or(0) & !all;
        sound.then_some(Self { bytes_per_pixel: bits as usize / 8, channels, alpha_mask: opaque })
    }

    pub fn bytes_per_pixel(self) -> usize {
        self.bytes_per_pixel
    }

    pub fn channel_bits(self) -> [u32; 3] {
        self.channels.map(|channel| channel.bits)
    }

    /// Whether memory full of zeros shows black.
    pub fn black_is_zero(self) -> bool {
        self.alpha_mask == 0
    }

    /// The pixel, in the low bytes.
    #[inline(always)]
    pub fn pack(self, [r, g, b]: Rgb) -> u32 {
        let [red, green, blue] = self.channels;
        self.alpha_mask | red.pack(r) | green.pack(g) | blue.pack(b)
    }

    /// What a panel makes of a pixel's `bytes`.
    pub fn unpack(self, bytes: &[u8]) -> Rgb {
        let value = bytes.iter().rev().fold(0, |value, byte| value << 8 | u32::from(*byte));
        self.channels.map(|Channel { shift, bits }| {
            // The high bits come again below, so that the highest value is white.
            let high = (value >> shift & ((1 << bits) - 1)) << (16 - bits);
            ((high | high >> bits) >> 8) as u8
        })
    }

    /// Writes `row` to the start of `line`.
    pub fn pack_row(self, row: &[Rgb], line: &mut [u8]) {
        for (pixel, bytes) in row.iter().zip(line.chunks_exact_mut(self.bytes_per_pixel)) {
            bytes.copy_from_slice(&self.pack(*pixel).to_le_bytes()[..self.bytes_per_pixel]);
        }
    }

    pub fn fill_black(self, line: &mut [u8]) {
        if self.black_is_zero() {
            return line.fill(0);
        }
        let black = self.alpha_mask.to_le_bytes();
        match self.bytes_per_pixel {
            4 => line.as_chunks_mut().0.fill(black),
            bytes => {
                line.chunks_exact_mut(bytes).for_each(|it| it.copy_from_slice(&black[..bytes]))
            }
        }
    }
}

impl fmt::Display for PixelFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match Self::NAMED.iter().find(|(_, format)| format == self) {
            Some((name, _)) => f.write_str(name),
            None => write!(f, "{} bits", self.bytes_per_pixel * 8),
        }
    }
}
