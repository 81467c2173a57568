//! Decodes animated PNGs (APNG), in which each frame is drawn over the result of the previous frames.

use std::time::Duration;

use png::{BlendOp, DisposeOp, FrameControl};

use super::{
    bitmap::Bitmap,
    colour_format::{ColourFormat, OPAQUE, Rgba, TRANSPARENT, premultiply, scale_by_alpha},
    limits::{self, out_of_memory, try_vec},
    png_decoder::{AlphaMode, PngDecoder, decode_error},
    tile_store::{SpriteId, TileStore},
};
use crate::engine::{diagnostic::Problem, geometry::Size, vfs::VfsFile};

/// Returns the duration of each frame, or an empty list for a still image. Decodes no pixels.
pub fn frame_durations(mut png: PngDecoder) -> Result<Vec<Duration>, Problem> {
    let count = png.info().animation_control.map_or(0, |control| control.num_frames as usize);
    limits::check_frame_count(count)?;
    let mut durations = Vec::new();
    for index in 0..count {
        let control = next_frame_control(&mut png, index == 0)?;
        let denominator = if control.delay_den == 0 { 100 } else { control.delay_den };
        let nanoseconds = u64::from(control.delay_num) * 1_000_000_000;
        // The division rounds up, so that 30 frames of 1/30 s add up to at least one second.
        durations.push(Duration::from_nanos(nanoseconds.div_ceil(denominator.into())));
    }
    Ok(durations)
}

/// Returns the next frame's `fcTL` chunk. A file may start with a default image for viewers without APNG
/// support. That image has no `fcTL` chunk, is not a frame, and is skipped.
fn next_frame_control(png: &mut PngDecoder, is_first: bool) -> Result<FrameControl, Problem> {
    if is_first && let Some(control) = png.info().frame_control {
        return Ok(control);
    }
    png.reader.next_frame_info().copied().map_err(decode_error)
}

/// Decodes the frames in order, and returns each one as a complete image.
pub struct ApngDecoder {
    png: PngDecoder,
    size: Size,
    colour_format: ColourFormat,
    is_started: bool,
    /// The pixels that the next frame is drawn over.
    backdrop: Vec<Rgba>,
    /// The output buffer of the PNG decoder.
    frame_bytes: Vec<u8>,
}

impl ApngDecoder {
    pub fn open(file: &VfsFile) -> Result<Self, Problem> {
        let png = PngDecoder::open(file, AlphaMode::Keep)?;
        let size = png.size();
        let colour_format = png.colour_format()?;
        limits::check_dimensions(size)?;
        let backdrop = try_vec(size.area() as usize, TRANSPARENT)?;
        let frame_bytes = try_vec(png.reader.output_buffer_size().ok_or_else(out_of_memory)?, 0)?;
        Ok(Self { png, size, colour_format, is_started: false, backdrop, frame_bytes })
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Adds the next frame to `store`. Any mode other than [`AlphaMode::Keep`] blends it onto black.
    pub fn add_next_frame(
        &mut self,
        store: &mut TileStore,
        alpha_mode: AlphaMode,
    ) -> Result<SpriteId, Problem> {
        let pixels = self.next_frame()?;
        if alpha_mode == AlphaMode::Keep {
            return store.add_rows(self.size, &ColourFormat::Rgba, pixels.as_flattened());
        }
        let pixels = pixels.into_iter().map(premultiply).collect();
        store.add(&Bitmap { size: self.size, pixels })
    }

    pub fn next_frame(&mut self) -> Result<Vec<Rgba>, Problem> {
        let control = next_frame_control(&mut self.png, !self.is_started)?;
        self.is_started = true;
        let output = self.png.reader.next_frame(&mut self.frame_bytes).map_err(decode_error)?;
        let mut pixels = try_vec(self.backdrop.len(), TRANSPARENT)?;
        pixels.copy_from_slice(&self.backdrop);

        let width = control.width as usize;
        let conversion = self.png.row_conversion();
        let mut scratch = Vec::new();
        let rows = self.frame_bytes.chunks_exact(output.line_size).take(control.height as usize);
        for (y, row) in (control.y_offset as usize..).zip(rows) {
            let row = conversion.apply(row, width, &mut scratch);
            // The png crate has checked that the frame is inside the image, so these ranges are valid.
            let start = y * self.size.width as usize + control.x_offset as usize;
            let output_row = &mut pixels[start..][..width];
            let backdrop_row = &mut self.backdrop[start..][..width];
            for (x, pixel) in output_row.iter_mut().enumerate() {
                let bottom = if control.blend_op == BlendOp::Over { *pixel } else { TRANSPARENT };
                *pixel = blend_over(bottom, self.colour_format.pixel(row, x));
            }
            match control.dispose_op {
                DisposeOp::None => backdrop_row.copy_from_slice(output_row),
                DisposeOp::Background => backdrop_row.fill(TRANSPARENT),
                DisposeOp::Previous => {}
            }
        }
        Ok(pixels)
    }
}

/// Blends `top` over `bottom` (the Porter-Duff "over" operator). All alpha values are straight.
fn blend_over(bottom: Rgba, top: Rgba) -> Rgba {
    match (bottom[3], top[3]) {
        (_, 0) => bottom,
        (0, _) | (_, OPAQUE) => top,
        (bottom_alpha, top_alpha) => {
            let [bottom_weight, top_weight] =
                [scale_by_alpha(bottom_alpha, OPAQUE - top_alpha), top_alpha].map(u32::from);
            let alpha = bottom_weight + top_weight;
            let mix = |channel: usize| {
                let sum = u32::from(bottom[channel]) * bottom_weight
                    + u32::from(top[channel]) * top_weight;
                ((sum + alpha / 2) / alpha) as u8
            };
            [mix(0), mix(1), mix(2), alpha as u8]
        }
    }
}
