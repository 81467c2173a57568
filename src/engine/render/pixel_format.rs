//! The pixel formats of displays, and conversion between them and RGB.

use std::fmt;

use crate::engine::image::Rgb;

/// The bit position and width of one colour channel in a little-endian pixel.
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
        if fits { Some(self.pack(u8::MAX)) } else { None }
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
    /// Red is the first byte in memory, as in a PNG.
    pub const BGR888: Self = Self::from_byte_order(3, [0, 1, 2], 0);

    /// The formats with their DRM names. The most widely supported formats come first.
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

    /// `red`, `green` and `blue` are the byte offsets of the channels in a pixel.
    const fn from_byte_order(
        bytes_per_pixel: usize,
        [red, green, blue]: [u32; 3],
        alpha_mask: u32,
    ) -> Self {
        const fn byte(index: u32) -> Channel {
            Channel { shift: 8 * index, bits: 8 }
        }
        Self { bytes_per_pixel, channels: [byte(red), byte(green), byte(blue)], alpha_mask }
    }

    const fn from_565(red_shift: u32, blue_shift: u32) -> Self {
        let channels = [
            Channel { shift: red_shift, bits: 5 },
            Channel { shift: 5, bits: 6 },
            Channel { shift: blue_shift, bits: 5 },
        ];
        Self { bytes_per_pixel: 2, channels, alpha_mask: 0 }
    }

    /// Returns the format that fbdev's bit fields (`fb_bitfield`) describe, or `None` if they are invalid.
    pub fn from_fields(
        bits_per_pixel: u32,
        channels: [Channel; 3],
        alpha: Channel,
    ) -> Option<Self> {
        let [red, green, blue] = channels.map(|channel| channel.mask().filter(|mask| *mask != 0));
        let (red, green, blue) = (red?, green?, blue?);
        let colour_mask = red | green | blue;
        let channels_overlap = red & green != 0 || (red | green) & blue != 0;
        if !matches!(bits_per_pixel, 16 | 24 | 32)
            || channels_overlap
            || u64::from(colour_mask) >> bits_per_pixel != 0
        {
            return None;
        }
        let alpha_mask = alpha.mask().unwrap_or(0) & !colour_mask;
        Some(Self { bytes_per_pixel: bits_per_pixel as usize / 8, channels, alpha_mask })
    }

    pub fn bytes_per_pixel(self) -> usize {
        self.bytes_per_pixel
    }

    pub fn channel_bits(self) -> [u32; 3] {
        self.channels.map(|channel| channel.bits)
    }

    /// Returns the formats of the same pixel size whose channels are in another order. Those with a spare byte
    /// set it, because a panel may use that byte as alpha.
    pub fn other_channel_orders(self) -> impl Iterator<Item = Self> {
        Self::NAMED.into_iter().map(|(_, format)| format).filter(move |format| {
            format.bytes_per_pixel == self.bytes_per_pixel
                && format.channels != self.channels
                && (format.bytes_per_pixel < 4 || format.alpha_mask != 0)
        })
    }

    /// Returns true if zero-filled memory is displayed as black.
    pub fn black_is_zero(self) -> bool {
        self.alpha_mask == 0
    }

    /// Converts a colour to this format. The pixel is in the low `bytes_per_pixel` bytes of the result.
    #[inline(always)]
    pub fn pack(self, [r, g, b]: Rgb) -> u32 {
        let [red, green, blue] = self.channels;
        self.alpha_mask | red.pack(r) | green.pack(g) | blue.pack(b)
    }

    /// Returns the colour that a panel displays for the `bytes` of one pixel.
    pub fn unpack(self, bytes: &[u8]) -> Rgb {
        let value = bytes.iter().rev().fold(0, |value, byte| value << 8 | u32::from(*byte));
        self.channels.map(|Channel { shift, bits }| {
            // The high bits are repeated in the low bits, so that a channel's maximum value becomes 255.
            let high = (value >> shift & ((1 << bits) - 1)) << (16 - bits);
            ((high | high >> bits) >> 8) as u8
        })
    }

    /// Converts `row` to this format, and writes it to the start of `scanline`.
    pub fn pack_row(self, row: &[Rgb], scanline: &mut [u8]) {
        for (pixel, bytes) in row.iter().zip(scanline.chunks_exact_mut(self.bytes_per_pixel)) {
            bytes.copy_from_slice(&self.pack(*pixel).to_le_bytes()[..self.bytes_per_pixel]);
        }
    }

    pub fn fill_black(self, scanline: &mut [u8]) {
        if self.black_is_zero() {
            return scanline.fill(0);
        }
        let black = self.alpha_mask.to_le_bytes();
        match self.bytes_per_pixel {
            4 => scanline.as_chunks_mut().0.fill(black),
            bytes => scanline
                .chunks_exact_mut(bytes)
                .for_each(|pixel| pixel.copy_from_slice(&black[..bytes])),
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
