//! Writes tiles (16x16 pixel blocks) to display memory, rotated and converted to the display's pixel format.
//!
//! Most of the time for a frame is spent here. Each scanline of a run (a row of adjacent tiles) is written
//! from left to right, because scan-out memory is fastest for sequential writes.

use super::{pixel_format::PixelFormat, rotation::Rotation};
use crate::engine::image::{BLACK, Rgb, tile_store::TILE_SIZE};

/// A tile's 16x16 pixels in row-major order. There are exactly 256, so a `u8` index needs no bounds check.
pub type Tile<Pixel> = [Pixel; TILE_SIZE * TILE_SIZE];

/// Tiles (16x16 pixel blocks) that are horizontally adjacent on the panel.
#[derive(Clone, Copy)]
pub enum TileRun<'a> {
    Rgb(&'a [&'a Tile<Rgb>]),
    /// Indexed tiles, and their palette converted to the display's pixel format.
    Indexed(&'a [&'a Tile<[u8; 1]>], &'a [u32; 256]),
}

/// The destination memory for a row of adjacent tiles. It starts at the first tile's top left pixel.
pub struct Scanlines<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
    pub format: PixelFormat,
}

impl Scanlines<'_> {
    pub fn write(self, run: TileRun, rotation: Rotation) {
        let format = self.format;
        match run {
            TileRun::Indexed(tiles, palette) => match format.bytes_per_pixel() {
                4 => self.write_unrolled(tiles, rotation, PalettePacker(palette)),
                _ => self.write_generic(tiles, rotation, PalettePacker(palette)),
            },
            TileRun::Rgb(tiles) => match format {
                PixelFormat::XRGB8888 => self.write_unrolled(tiles, rotation, XrgbPacker),
                // These formats have the byte order of `RGBX_8888`, which is Android's default.
                PixelFormat::XBGR8888 | PixelFormat::ABGR8888 => self.write_unrolled(
                    tiles,
                    rotation,
                    XbgrPacker { alpha_mask: format.pack(BLACK) },
                ),
                _ => self.write_generic(tiles, rotation, format),
            },
        }
    }

    /// The fast path, for formats with 4 bytes per pixel.
    fn write_unrolled<P>(self, tiles: &[&Tile<P>], rotation: Rotation, packer: impl Packer<P>) {
        match rotation {
            Rotation::Deg0 => self.write_rotated::<P, 0>(tiles, packer),
            Rotation::Deg90 => self.write_rotated::<P, 1>(tiles, packer),
            Rotation::Deg180 => self.write_rotated::<P, 2>(tiles, packer),
            Rotation::Deg270 => self.write_rotated::<P, 3>(tiles, packer),
        }
    }

    /// A macro unrolls the loop over the 16 pixels of a tile's row, because the compiler unrolls no loops
    /// in a build optimised for size. `ROTATION` is an index into `Rotation::ALL`.
    #[inline(never)]
    fn write_rotated<P, const ROTATION: usize>(self, tiles: &[&Tile<P>], packer: impl Packer<P>) {
        for y in 0..TILE_SIZE {
            let scanline = &mut self.bytes[y * self.stride..][..tiles.len() * TILE_SIZE * 4];
            // Each segment is one row of a tile, as 8 pairs of pixels.
            let segments: &mut [[[u8; 8]; TILE_SIZE / 2]] =
                scanline.as_chunks_mut().0.as_chunks_mut().0;
            let mut column = 0;
            while let (Some(segment), Some(&tile)) = (segments.get_mut(column), tiles.get(column)) {
                macro_rules! write_pixels {
                    ($($x:literal)*) => {$(
                        let left = packer.pack(&tile[source_index(Rotation::ALL[ROTATION], 2 * $x, y)]);
                        let right = packer.pack(&tile[source_index(Rotation::ALL[ROTATION], 2 * $x + 1, y)]);
                        segment[$x] = (u64::from(left) | u64::from(right) << 32).to_le_bytes();
                    )*};
                }
                write_pixels!(0 1 2 3 4 5 6 7);
                column += 1;
            }
        }
    }

    fn write_generic<P>(self, tiles: &[&Tile<P>], rotation: Rotation, packer: impl Packer<P>) {
        match self.format.bytes_per_pixel() {
            4 => self.write_sized::<P, 4>(tiles, rotation, packer),
            3 => self.write_sized::<P, 3>(tiles, rotation, packer),
            _ => self.write_sized::<P, 2>(tiles, rotation, packer),
        }
    }

    fn write_sized<P, const BYTES: usize>(
        self,
        tiles: &[&Tile<P>],
        rotation: Rotation,
        packer: impl Packer<P>,
    ) {
        for y in 0..TILE_SIZE {
            let scanline = &mut self.bytes[y * self.stride..][..tiles.len() * TILE_SIZE * BYTES];
            let segments: &mut [[[u8; BYTES]; TILE_SIZE]] =
                scanline.as_chunks_mut().0.as_chunks_mut().0;
            let first_index = source_index(rotation, 0, y) as u8;
            let step = (source_index(rotation, 1, y) as u8).wrapping_sub(first_index);
            for (segment, tile) in segments.iter_mut().zip(tiles) {
                let mut index = first_index;
                for bytes in segment {
                    let value = packer.pack(&tile[usize::from(index)]).to_le_bytes();
                    *bytes = *value.first_chunk().unwrap_or(bytes);
                    index = index.wrapping_add(step);
                }
            }
        }
    }
}

/// Returns the index, in an unrotated 16x16 tile, of the pixel that is at `(x, y)` of the rotated tile.
#[inline(always)]
fn source_index(rotation: Rotation, x: usize, y: usize) -> usize {
    const LAST: usize = TILE_SIZE - 1;
    match rotation {
        Rotation::Deg0 => y * TILE_SIZE + x,
        Rotation::Deg90 => (LAST - x) * TILE_SIZE + y,
        Rotation::Deg180 => (LAST - y) * TILE_SIZE + (LAST - x),
        Rotation::Deg270 => x * TILE_SIZE + (LAST - y),
    }
}

/// Converts a stored pixel to the display's pixel format.
trait Packer<Pixel> {
    fn pack(&self, pixel: &Pixel) -> u32;
}

struct PalettePacker<'a>(&'a [u32; 256]);

impl Packer<[u8; 1]> for PalettePacker<'_> {
    #[inline(always)]
    fn pack(&self, [index]: &[u8; 1]) -> u32 {
        self.0[usize::from(*index)]
    }
}

struct XrgbPacker;

impl Packer<Rgb> for XrgbPacker {
    #[inline(always)]
    fn pack(&self, &[r, g, b]: &Rgb) -> u32 {
        u32::from(u16::from_be_bytes([r, g])) << 8 | u32::from(b)
    }
}

struct XbgrPacker {
    /// The bits that are set in every pixel. They are zero if the format has no alpha channel.
    alpha_mask: u32,
}

impl Packer<Rgb> for XbgrPacker {
    #[inline(always)]
    fn pack(&self, &[r, g, b]: &Rgb) -> u32 {
        u32::from(u16::from_le_bytes([r, g])) | u32::from(b) << 16 | self.alpha_mask
    }
}

impl Packer<Rgb> for PixelFormat {
    #[inline(always)]
    fn pack(&self, pixel: &Rgb) -> u32 {
        PixelFormat::pack(*self, *pixel)
    }
}
