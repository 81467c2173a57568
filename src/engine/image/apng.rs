//! Decodes animated PNGs (APNG), in which each frame is drawn over the result of the previous frames.

use std::{ops::Range, time::Duration};

use png::{BlendOp, DisposeOp, FrameControl};

use super::{
    colour_format::{ColourFormat, OPAQUE, Rgba, TRANSPARENT, scale_by_alpha},
    limits::{self, out_of_memory, try_reserve, try_vec},
    png_decoder::{AlphaMode, PngDecoder, decode_error},
    row_conversion::RowConversion,
    scale::Scaling,
    single_image::{RowSource, rows_of},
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

/// Decodes the frames in order, and draws each one onto the same canvas.
pub struct ApngDecoder {
    png: PngDecoder,
    colour_format: ColourFormat,
    canvas: Vec<Rgba>,
    /// The `fcTL` chunk of the frame that is on the canvas.
    control: Option<FrameControl>,
    /// The pixels under that frame, if they must be restored before the next one.
    saved: Vec<Rgba>,
}

impl ApngDecoder {
    pub fn open(file: &VfsFile) -> Result<Self, Problem> {
        let png = PngDecoder::open(file, AlphaMode::Keep)?;
        let colour_format = png.colour_format()?;
        limits::check_dimensions(png.size())?;
        let canvas = try_vec(png.size().area() as usize, TRANSPARENT)?;
        Ok(Self { png, colour_format, canvas, control: None, saved: Vec::new() })
    }

    pub fn size(&self) -> Size {
        self.png.size()
    }

    /// Returns the memory that the canvas uses.
    pub fn byte_count(&self) -> usize {
        (self.canvas.len() + self.saved.capacity()) * size_of::<Rgba>()
    }

    /// Returns the whole image of the latest frame, in row-major order.
    pub fn pixels(&self) -> &[Rgba] {
        &self.canvas
    }

    /// Adds the latest frame to `store`. Any mode other than [`AlphaMode::Keep`] blends it onto black.
    pub fn add_frame(
        &self,
        store: &mut TileStore,
        alpha_mode: AlphaMode,
        scaling: Scaling,
    ) -> Result<SpriteId, Problem> {
        let size = self.size();
        let rows = rows_of(self.canvas.as_flattened(), size);
        if alpha_mode == AlphaMode::Keep {
            return store.add_from(size, &ColourFormat::Rgba, scaling, rows);
        }
        let mut scratch = Vec::new();
        let rgb_rows: RowSource = Box::new(|consume| {
            let width = size.width as usize;
            rows(&mut |row| consume(RowConversion::FlattenRgb.apply(row, width, &mut scratch)))
        });
        store.add_rgb(size, scaling, rgb_rows)
    }

    pub fn decode_next_frame(&mut self) -> Result<(), Problem> {
        let control = next_frame_control(&mut self.png, self.control.is_none())?;
        if let Some(previous) = self.control.replace(control) {
            self.dispose(&previous);
        }
        let width = control.width as usize;
        self.saved.clear();
        if control.dispose_op == DisposeOp::Previous {
            try_reserve(&mut self.saved, width * control.height as usize)?;
            for pixels in row_ranges(&control, self.size()) {
                self.saved.extend_from_slice(&self.canvas[pixels]);
            }
        }

        // An interlaced frame can only be decoded as a whole. Its rows are as far apart as those of the canvas.
        let size = self.size();
        let is_interlaced = self.png.info().interlaced;
        let conversion = self.png.row_conversion();
        let reader = &mut self.png.reader;
        let stride = reader.output_line_size(size.width).ok_or_else(out_of_memory)?;
        let mut bytes =
            try_vec(if is_interlaced { stride * size.height as usize } else { stride }, 0)?;
        if is_interlaced {
            reader.next_frame(&mut bytes).map_err(decode_error)?;
        }
        let mut scratch = Vec::new();
        for (y, pixels) in row_ranges(&control, size).enumerate() {
            if !is_interlaced {
                reader.read_row(&mut bytes).map_err(decode_error)?;
            }
            let row = if is_interlaced { &bytes[y * stride..][..stride] } else { &bytes };
            let row = conversion.apply(row, size.width as usize, &mut scratch);
            draw_row(&mut self.canvas[pixels], row, &self.colour_format, control.blend_op);
        }
        // This reads the rest of the frame's data, and verifies its checksum.
        reader.read_row(&mut bytes).map_err(decode_error)?;
        Ok(())
    }

    fn dispose(&mut self, control: &FrameControl) {
        let mut saved_rows = self.saved.chunks(control.width as usize);
        for pixels in row_ranges(control, self.size()) {
            if let Some(saved) = saved_rows.next() {
                self.canvas[pixels].copy_from_slice(saved);
            } else if control.dispose_op == DisposeOp::Background {
                self.canvas[pixels].fill(TRANSPARENT);
            }
        }
    }
}

/// Returns the canvas's pixels for each row of a frame. The png crate has checked that the frame is inside the canvas.
fn row_ranges(control: &FrameControl, canvas: Size) -> impl Iterator<Item = Range<usize>> + use<> {
    let FrameControl { x_offset, y_offset, width, height, .. } = *control;
    (y_offset..y_offset + height).map(move |y| {
        let start = y as usize * canvas.width as usize + x_offset as usize;
        start..start + width as usize
    })
}

#[inline(never)]
fn draw_row(pixels: &mut [Rgba], row: &[u8], colour_format: &ColourFormat, blend_op: BlendOp) {
    let mut x = 0;
    while x < pixels.len() {
        let top = colour_format.pixel(row, x);
        if top[3] == OPAQUE {
            pixels[x] = top;
        } else {
            let bottom = if blend_op == BlendOp::Over { pixels[x] } else { TRANSPARENT };
            pixels[x] = blend_over(bottom, top);
        }
        x += 1;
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
