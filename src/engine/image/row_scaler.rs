//! The arithmetic of scaling: computes one output row from weighted source rows.

use std::ops::Range;

use super::{
    bitmap::Rgb,
    colour_format::{ColourFormat, OPAQUE, Rgba, TRANSPARENT, premultiply},
    tile_store::TILE_SIZE,
    triangle_filter::{TriangleFilter, WEIGHT_BITS},
};

/// A pixel's three channels are packed into one `u64`, so that one multiplication weights them all. Each
/// channel has a lane (a bit field) of this many bits.
const LANE_BITS: u32 = 21;
/// The value 1 in each of the three bit fields (lanes) that hold a pixel's channels in one `u64`.
const LANE_ONES: u64 = 1 | 1 << LANE_BITS | 1 << (2 * LANE_BITS);

/// First sums the weighted source rows (the vertical pass), and then filters that sum horizontally.
pub struct RowScaler {
    source_format: ColourFormat,
    source_width: usize,
    pub output_format: ColourFormat,
    /// RGBA output is scaled as two planes: colour, then alpha. Every other colour format has one plane.
    planes: Vec<Plane>,
    x_filter: TriangleFilter,
    /// One flag for every 16 source pixels. It is true if they have contributed to the current output row.
    is_touched: Vec<bool>,
    touched_runs: Vec<Range<usize>>,
    output_row: Vec<u8>,
}

impl RowScaler {
    pub fn new(
        source_format: &ColourFormat,
        source_width: usize,
        x_filter: TriangleFilter,
    ) -> Self {
        let plane = |channels| Plane::new(channels, source_format, source_width, &x_filter);
        let (output_format, planes) = if is_grey(source_format) {
            (ColourFormat::greys(u8::MAX), vec![plane(Channels::Colour)])
        } else if source_format.is_opaque() {
            (ColourFormat::Rgb, vec![plane(Channels::Colour)])
        } else if let Some(colour) = single_colour(source_format) {
            (ColourFormat::coverage(colour), vec![plane(Channels::Alpha)])
        } else {
            (ColourFormat::Rgba, vec![plane(Channels::Colour), plane(Channels::Alpha)])
        };
        Self {
            source_format: source_format.clone(),
            source_width,
            output_row: vec![0; x_filter.first_taps.len() * output_format.bytes_per_pixel()],
            output_format,
            planes,
            x_filter,
            is_touched: vec![false; source_width.div_ceil(TILE_SIZE)],
            touched_runs: Vec::new(),
        }
    }

    /// Adds a source row to the vertical sum. Only the pixels in `runs` are read. Each run starts at a multiple
    /// of 16, and all other pixels are blank.
    pub fn add_source_row(&mut self, row: &[u8], runs: &[Range<usize>], weight: u64) {
        let bytes_per_pixel = self.source_format.bytes_per_pixel();
        for run in runs {
            self.is_touched[run.start / TILE_SIZE..run.end.div_ceil(TILE_SIZE)].fill(true);
            let pixels = &row[run.start * bytes_per_pixel..run.end * bytes_per_pixel];
            for plane in &mut self.planes {
                plane.add(run.clone(), pixels, &self.source_format, weight);
            }
        }
    }

    /// Returns the output row, and starts the next one.
    pub fn finish_row(&mut self) -> &[u8] {
        let is_touched = &self.is_touched[..];
        find_runs(
            self.source_width,
            #[inline(always)]
            |column| is_touched[column],
            &mut self.touched_runs,
        );
        self.is_touched.fill(false);
        self.output_row.fill(0);
        for plane in &mut self.planes {
            self.touched_runs.iter().for_each(|run| plane.round(run.clone()));
        }
        for run in &self.touched_runs {
            let pixels = self.x_filter.affected_range(run.clone());
            for plane in &mut self.planes {
                let output_sums = &mut plane.output_sums[pixels.clone()];
                self.x_filter.convolve(&plane.rounded, pixels.start, output_sums);
            }
            let bytes = &mut self.output_row[pixels.start * self.output_format.bytes_per_pixel()..];
            let [sums, alpha_sums] = [0, self.planes.len() - 1]
                .map(|index| &self.planes[index].output_sums[pixels.clone()]);
            write_pixels(sums, alpha_sums, &self.output_format, bytes);
        }
        for run in &self.touched_runs {
            self.planes.iter_mut().for_each(|plane| plane.rounded[run.clone()].fill(0));
        }
        &self.output_row
    }
}

/// Divides a row of `width` pixels into columns of 16, and sets `runs` to the pixel ranges of the adjacent columns
/// that are selected.
#[inline(never)]
pub fn find_runs(width: usize, is_selected: impl Fn(usize) -> bool, runs: &mut Vec<Range<usize>>) {
    runs.clear();
    let columns = width.div_ceil(TILE_SIZE);
    let mut column = 0;
    while column < columns {
        let first = column;
        while column < columns && is_selected(column) {
            column += 1;
        }
        if column > first {
            runs.push(first * TILE_SIZE..width.min(column * TILE_SIZE));
        }
        column += 1;
    }
}

/// Rounds the weighted sums of the output pixels, and writes them to `bytes` in `colour_format`.
/// `alpha_sums` is used only for RGBA.
#[inline(never)]
fn write_pixels(sums: &[u64], alpha_sums: &[u64], colour_format: &ColourFormat, bytes: &mut [u8]) {
    let mut x = 0;
    while x < sums.len() {
        let lanes = round_lanes(sums[x]);
        match colour_format {
            ColourFormat::Indexed(_) => bytes[x] = lanes as u8,
            ColourFormat::Rgb => {
                [bytes[3 * x], bytes[3 * x + 1], bytes[3 * x + 2]] = unpack_lanes(lanes)
            }
            ColourFormat::Rgba => {
                bytes.as_chunks_mut().0[x] =
                    unpremultiply(unpack_lanes(lanes), round_lanes(alpha_sums[x]) as u8)
            }
        }
        x += 1;
    }
}

fn is_grey(colour_format: &ColourFormat) -> bool {
    let is_opaque_grey = |&[r, g, b, alpha]: &Rgba| r == g && g == b && alpha == OPAQUE;
    matches!(colour_format, ColourFormat::Indexed(palette) if palette.entries.iter().all(is_opaque_grey))
}

/// Returns the common colour of a palette whose visible entries differ only in alpha.
fn single_colour(colour_format: &ColourFormat) -> Option<Rgba> {
    let ColourFormat::Indexed(palette) = colour_format else { return None };
    let mut visible_entries = palette.entries.iter().filter(|[.., alpha]| *alpha != 0);
    let &[r, g, b, _] = visible_entries.next()?;
    if visible_entries.all(|entry| entry.starts_with(&[r, g, b])) {
        Some([r, g, b, OPAQUE])
    } else {
        None
    }
}

#[derive(Clone, Copy)]
enum Channels {
    /// The colour is premultiplied by alpha, so that transparent pixels do not tint their neighbours.
    Colour,
    Alpha,
}

impl Channels {
    #[inline(always)]
    fn lanes(self, pixel: Rgba) -> u64 {
        match (self, pixel) {
            (Self::Colour, [r, g, b, OPAQUE]) => pack_lanes([r, g, b]),
            (Self::Colour, _) => pack_lanes(premultiply(pixel)),
            (Self::Alpha, [.., alpha]) => alpha.into(),
        }
    }
}

/// The working buffers for either the colour or the alpha of one output row.
struct Plane {
    channels: Channels,
    /// Each palette entry, with its channels packed into one `u64`. It is unused if the image has no palette.
    palette_lanes: [u64; 256],
    /// The weighted sums of the vertical pass, with one value per source pixel.
    sums: Vec<u64>,
    /// `sums`, rounded to 8 bits per channel. This is the input of the horizontal pass.
    rounded: Vec<u64>,
    /// The weighted sums of the horizontal pass, with one value per output pixel.
    output_sums: Vec<u64>,
}

impl Plane {
    fn new(
        channels: Channels,
        source_format: &ColourFormat,
        source_width: usize,
        x_filter: &TriangleFilter,
    ) -> Self {
        let palette_lanes = match source_format {
            ColourFormat::Indexed(palette) => palette.entries.map(|entry| channels.lanes(entry)),
            _ => [0; _],
        };
        Self {
            channels,
            palette_lanes,
            sums: vec![0; source_width],
            rounded: vec![0; source_width + x_filter.tap_count],
            output_sums: vec![0; x_filter.first_taps.len()],
        }
    }

    /// Moves the sums of `pixels` to `rounded`.
    #[inline(never)]
    fn round(&mut self, pixels: Range<usize>) {
        let sums = &mut self.sums[pixels.clone()];
        let rounded = &mut self.rounded[pixels];
        let mut x = 0;
        while x < sums.len() && x < rounded.len() {
            rounded[x] = round_lanes(sums[x]);
            sums[x] = 0;
            x += 1;
        }
    }

    #[inline(never)]
    fn add(
        &mut self,
        pixels: Range<usize>,
        bytes: &[u8],
        colour_format: &ColourFormat,
        weight: u64,
    ) {
        let sums = &mut self.sums[pixels];
        let mut x = 0;
        match colour_format {
            ColourFormat::Indexed(_) => {
                while x < sums.len() && x < bytes.len() {
                    sums[x] += self.palette_lanes[usize::from(bytes[x])] * weight;
                    x += 1;
                }
            }
            ColourFormat::Rgb => {
                let pixels = bytes.as_chunks().0;
                while x < sums.len() && x < pixels.len() {
                    sums[x] += pack_lanes(pixels[x]) * weight;
                    x += 1;
                }
            }
            ColourFormat::Rgba => {
                let pixels = bytes.as_chunks().0;
                while x < sums.len() && x < pixels.len() {
                    sums[x] += self.channels.lanes(pixels[x]) * weight;
                    x += 1;
                }
            }
        }
    }
}

#[inline(always)]
fn pack_lanes([r, g, b]: Rgb) -> u64 {
    u64::from(r) | u64::from(g) << LANE_BITS | u64::from(b) << (2 * LANE_BITS)
}

#[inline(always)]
fn unpack_lanes(lanes: u64) -> Rgb {
    [lanes as u8, (lanes >> LANE_BITS) as u8, (lanes >> (2 * LANE_BITS)) as u8]
}

/// Rounds each of the three fixed-point channel sums that are packed into `sum` to an 8-bit integer.
#[inline(always)]
pub fn round_lanes(sum: u64) -> u64 {
    ((sum + (LANE_ONES << (WEIGHT_BITS - 1))) >> WEIGHT_BITS) & (LANE_ONES * 0xff)
}

/// Converts a premultiplied colour to straight alpha.
#[inline(always)]
fn unpremultiply([r, g, b]: Rgb, alpha: u8) -> Rgba {
    let divide = |value: u8| {
        ((u32::from(value) * 255 + u32::from(alpha / 2)) / u32::from(alpha)).min(255) as u8
    };
    match alpha {
        0 => TRANSPARENT,
        OPAQUE => [r, g, b, OPAQUE],
        _ => [divide(r), divide(g), divide(b), alpha],
    }
}
