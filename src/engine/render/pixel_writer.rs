//! Writing tiles to a display's memory, turned and in its format. Most of a frame's time goes here.
//!
//! Each line of a run is written from left to right, which is what scan-out memory is quick at.

use super::{pixel_format::PixelFormat, rotation::Rotation};
use crate::engine::image::{BLACK, Rgb, tile_store::TILE_SIZE};

/// Row after row. A `u8` can name each pixel, and none outside it.
pub type Tile<Pixel> = [Pixel; TILE_SIZE * TILE_SIZE];

/// Tiles that lie side by side on the panel.
#[derive(Clone, Copy)]
pub enum TileRun<'a> {
    Rgb(&'a [&'a Tile<Rgb>]),
    /// With each index's pixel in the display's format.
    Indexed(&'a [&'a Tile<[u8; 1]>], &'a [u32; 256]),
}

/// Memory from a run's top left pixel on.
pub struct Scanlines<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
    pub format: PixelFormat,
}

impl Scanlines<'_> {
    pub fn write(self, run: TileRun, rotation: Rotation) {
        let format = self.format;
        match run {
            TileRun::Indexed(tiles, values) => match format.bytes_per_pixel() {
                4 => self.write_unrolled(tiles, rotation, Lookup(values)),
                _ => self.write_generic(tiles, rotation, Lookup(values)),
            },
            TileRun::Rgb(tiles) => match format {
                PixelFormat::XRGB8888 => self.write_unrolled(tiles, rotation, Xrgb),
                // Android's `RGBX_8888`, which is its default.
                PixelFormat::XBGR8888 | PixelFormat::ABGR8888 => {
                    self.write_unrolled(tiles, rotation, Bgr { black: format.pack(BLACK) })
                }
                _ => self.write_generic(tiles, rotation, format),
            },
        }
    }

    /// For 4 bytes a pixel.
    fn write_unrolled<P>(self, tiles: &[&Tile<P>], rotation: Rotation, packer: impl Packer<P>) {
        match rotation {
            Rotation::Deg0 => self.write_rotated::<P, 0>(tiles, packer),
            Rotation::Deg90 => self.write_rotated::<P, 1>(tiles, packer),
            Rotation::Deg180 => self.write_rotated::<P, 2>(tiles, packer),
            Rotation::Deg270 => self.write_rotated::<P, 3>(tiles, packer),
        }
    }

    /// A build for size unrolls no loop, so a tile's line is written out.
    #[inline(never)]
    fn write_rotated<P, const TURNS: usize>(self, tiles: &[&Tile<P>], packer: impl Packer<P>) {
        for y in 0..TILE_SIZE {
            let line = &mut self.bytes[y * self.stride..][..tiles.len() * TILE_SIZE * 4];
            let parts: &mut [[[u8; 8]; TILE_SIZE / 2]] = line.as_chunks_mut().0.as_chunks_mut().0;
            let mut column = 0;
            while let (Some(part), Some(&tile)) = (parts.get_mut(column), tiles.get(column)) {
                macro_rules! write_pixels {
                    ($($x:literal)*) => {$(
                        let left = packer.pack(&tile[source(Rotation::ALL[TURNS], 2 * $x, y)]);
                        let right = packer.pack(&tile[source(Rotation::ALL[TURNS], 2 * $x + 1, y)]);
                        part[$x] = (u64::from(left) | u64::from(right) << 32).to_le_bytes();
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
            let line = &mut self.bytes[y * self.stride..][..tiles.len() * TILE_SIZE * BYTES];
            let parts: &mut [[[u8; BYTES]; TILE_SIZE]] = line.as_chunks_mut().0.as_chunks_mut().0;
            let first = source(rotation, 0, y) as u8;
            let step = (source(rotation, 1, y) as u8).wrapping_sub(first);
            for (part, tile) in parts.iter_mut().zip(tiles) {
                let mut at = first;
                for bytes in part {
                    let value = packer.pack(&tile[usize::from(at)]).to_le_bytes();
                    *bytes = *value.first_chunk().unwrap_or(bytes);
                    at = at.wrapping_add(step);
                }
            }
        }
    }
}

/// The pixel of a tile that comes to this place in its cell.
#[inline(always)]
fn source(rotation: Rotation, x: usize, y: usize) -> usize {
    const LAST: usize = TILE_SIZE - 1;
    match rotation {
        Rotation::Deg0 => y * TILE_SIZE + x,
        Rotation::Deg90 => (LAST - x) * TILE_SIZE + y,
        Rotation::Deg180 => (LAST - y) * TILE_SIZE + (LAST - x),
        Rotation::Deg270 => x * TILE_SIZE + (LAST - y),
    }
}

/// Makes the display's pixel of a stored one.
trait Packer<Pixel> {
    fn pack(&self, pixel: &Pixel) -> u32;
}

struct Lookup<'a>(&'a [u32; 256]);

impl Packer<[u8; 1]> for Lookup<'_> {
    #[inline(always)]
    fn pack(&self, [index]: &[u8; 1]) -> u32 {
        self.0[usize::from(*index)]
    }
}

struct Xrgb;

impl Packer<Rgb> for Xrgb {
    #[inline(always)]
    fn pack(&self, &[r, g, b]: &Rgb) -> u32 {
        u32::from(u16::from_be_bytes([r, g])) << 8 | u32::from(b)
    }
}

struct Bgr {
    black: u32,
}

impl Packer<Rgb> for Bgr {
    #[inline(always)]
    fn pack(&self, &[r, g, b]: &Rgb) -> u32 {
        u32::from(u16::from_le_bytes([r, g])) | u32::from(b) << 16 | self.black
    }
}

impl Packer<Rgb> for PixelFormat {
    #[inline(always)]
    fn pack(&self, pixel: &Rgb) -> u32 {
        PixelFormat::pack(*self, *pixel)
    }
}
