//! Animated PNGs, whose frames are each drawn over what the one before has left.

use std::time::Duration;

use png::{BlendOp, DisposeOp, FrameControl};

use super::{
    bitmap::Bitmap,
    colours::{ColourFormat, OPAQUE, Rgba, TRANSPARENT, premultiply, scale_by_alpha},
    limits::{self, out_of_memory, try_vec},
    png_decoder::{AlphaMode, PngDecoder, decode_error},
    tile_store::{SpriteId, TileStore},
};
use crate::engine::{diagnostic::Problem, geometry::Size, vfs::VfsFile};

/// How long each frame lasts; nothing for a still picture. No pixel is decoded.
pub fn frame_durations(mut png: PngDecoder) -> Result<Vec<Duration>, Problem> {
    let count = png.info().animation_control.map_or(0, |control| control.num_frames as usize);
    limits::check_frame_count(count)?;
    let time = |index| {
        let control = next_control(&mut png, index == 0)?;
        let per_second = if control.delay_den == 0 { 100 } else { control.delay_den };
        // Rounded up, so that thirty 30ths do not fall short of a second.
        let nanoseconds = u64::from(control.delay_num) * 1_000_000_000;
        Ok(Duration::from_nanos(nanoseconds.div_ceil(per_second.into())))
    };
    (0..count).map(time).collect()
}

/// A file may open with a picture for viewers that do not animate, and that is no frame.
fn next_control(png: &mut PngDecoder, is_first: bool) -> Result<FrameControl, Problem> {
    match png.info().frame_control.filter(|_| is_first) {
        Some(control) => Ok(control),
        None => png.reader.next_frame_info().copied().map_err(decode_error),
    }
}

/// Yields the whole picture at each frame, from the first on.
pub struct ApngDecoder {
    png: PngDecoder,
    size: Size,
    colours: ColourFormat,
    is_started: bool,
    /// What the next frame is drawn over.
    previous: Vec<Rgba>,
    bytes: Vec<u8>,
}

impl ApngDecoder {
    pub fn open(asset: &VfsFile) -> Result<Self, Problem> {
        let png = PngDecoder::open(asset, AlphaMode::Keep)?;
        let (size, colours) = (png.size(), png.colour_format()?);
        limits::check_sides(size)?;
        let ground = try_vec(size.area() as usize, TRANSPARENT)?;
        let bytes = try_vec(png.reader.output_buffer_size().ok_or_else(out_of_memory)?, 0)?;
        Ok(Self { png, size, colours, is_started: false, previous: ground, bytes })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Stores the next frame: with its alpha for [`Alpha::Keep`], and else on black.
    pub fn add_next(
        &mut self,
        store: &mut TileStore,
        alpha: AlphaMode,
    ) -> Result<SpriteId, Problem> {
        let pixels = self.next_frame()?;
        if alpha == AlphaMode::Keep {
            return store.add_rows(self.size, &ColourFormat::Rgba, pixels.as_flattened());
        }
        store
            .add(&Bitmap { size: self.size, pixels: pixels.into_iter().map(premultiply).collect() })
    }

    pub fn next_frame(&mut self) -> Result<Vec<Rgba>, Problem> {
        let control = next_control(&mut self.png, !self.is_started)?;
        self.is_started = true;
        let decoded = self.png.reader.next_frame(&mut self.bytes).map_err(decode_error)?;
        let mut pixels = try_vec(self.previous.len(), TRANSPARENT)?;
        pixels.copy_from_slice(&self.previous);

        // The decoder has made sure that the frame lies within the picture.
        let (width, conversion, mut spare) =
            (control.width as usize, self.png.conversion(), Vec::new());
        let rows = self.bytes.chunks_exact(decoded.line_size).take(control.height as usize);
        for (y, row) in (control.y_offset as usize..).zip(rows) {
            let row = conversion.apply(row, width, &mut spare);
            let start = y * self.size.width as usize + control.x_offset as usize;
            let (line, ground) =
                (&mut pixels[start..][..width], &mut self.previous[start..][..width]);
            for (x, pixel) in line.iter_mut().enumerate() {
                let under = if control.blend_op == BlendOp::Over { *pixel } else { TRANSPARENT };
                *pixel = over(under, self.colours.pixel(row, x));
            }
            match control.dispose_op {
                DisposeOp::None => ground.copy_from_slice(line),
                DisposeOp::Background => ground.fill(TRANSPARENT),
                DisposeOp::Previous => {}
            }
        }
        Ok(pixels)
    }
}

fn over(under: Rgba, top: Rgba) -> Rgba {
    match (under[3], top[3]) {
        (_, 0) => under,
        (0, _) | (_, OPAQUE) => top,
        (below, above) => {
            let [below, above] = [scale_by_alpha(below, OPAQUE - above), above].map(u32::from);
            let alpha = below + above;
            let mix = |at: usize| {
                let sum = u32::from(under[at]) * below + u32::from(top[at]) * above;
                ((sum + alpha / 2) / alpha) as u8
            };
            [mix(0), mix(1), mix(2), alpha as u8]
        }
    }
}
