//! Scales images.
//!
//! Scaling delays the first frame, so it must be fast: it uses integers, processes one row at a time, and
//! skips blank tiles. The existing resampling crates either need a buffer of floats or would make the
//! device program too large.

use std::ops::Range;

use super::{
    bitmap::{Bitmap, Rgb},
    colour_format::{ColourFormat, OPAQUE, Rgba, TRANSPARENT, premultiply},
    tile_store::{Sprite, SpriteId, TILE_SIZE, TileId, TileStore},
    tile_writer::TileWriter,
    triangle_filter::{TriangleFilter, WEIGHT_BITS},
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
};

/// A pixel's three channels are packed into one `u64`, so that one multiplication weights them all. Each
/// channel has a lane (a bit field) of this many bits.
const LANE_BITS: u32 = 21;
/// The value 1 in each of the three bit fields (lanes) that hold a pixel's channels in one `u64`.
const LANE_ONES: u64 = 1 | 1 << LANE_BITS | 1 << (2 * LANE_BITS);

impl Bitmap {
    pub fn resized(self, size: Size) -> Result<Self, Problem> {
        if size == self.size {
            return Ok(self);
        }
        let mut store = TileStore::default();
        let original = store.add(&self)?;
        let scaled = store.add_scaled(None, original, size, Rect::from_size(size))?;
        store.bitmap(scaled)
    }
}

impl TileStore {
    /// Scales `sprite` to `size`, crops the result to `window`, and adds it to this store. The sprite is
    /// read from `source_store`, or from this store if that is `None`.
    pub fn add_scaled(
        &mut self,
        source_store: Option<&Self>,
        sprite: SpriteId,
        size: Size,
        window: Rect,
    ) -> Result<SpriteId, Problem> {
        let source = source_store.unwrap_or(self).sprite(sprite);
        let (columns, rows) = window.ranges_in(Rect::from_size(size));
        let y_filter = TriangleFilter::new(source.size.height, size.height, rows);
        let x_filter = TriangleFilter::new(source.size.width, size.width, columns);
        let mut scaler = Scaler::new(source, x_filter);
        let mut writer = TileWriter::new(self, window.size(), &scaler.colour_format, 1)?;
        for y in 0..y_filter.first_taps.len() {
            let store = source_store.unwrap_or(writer.store());
            for (source_y, weight) in y_filter.taps(y) {
                scaler.add_source_row(store, store.sprite(sprite), source_y, weight);
            }
            writer.add_row(scaler.finish_row())?;
        }
        Ok(writer.first_sprite())
    }
}

/// Computes one output row at a time. It first sums the weighted source rows (the vertical pass), and then
/// filters that sum horizontally.
struct Scaler {
    /// The colour format of the output.
    colour_format: ColourFormat,
    /// RGBA output is scaled as two planes: colour, then alpha. Every other colour format has one plane.
    planes: Vec<Plane>,
    x_filter: TriangleFilter,
    /// For each row of source tiles (16x16 pixel blocks), the ranges of columns whose tiles are not blank.
    non_blank_runs: Vec<Vec<Range<usize>>>,
    /// The column ranges of the source tiles (16x16 pixel blocks) that have contributed to the current output
    /// row. They may overlap.
    touched_runs: Vec<Range<usize>>,
    output_row: Vec<u8>,
}

impl Scaler {
    fn new(source: &Sprite, x_filter: TriangleFilter) -> Self {
        let plane = |channels| Plane::new(channels, source, &x_filter);
        let (colour_format, planes) = if is_grey(&source.colour_format) {
            (ColourFormat::greys(u8::MAX), vec![plane(Channels::Colour)])
        } else if source.colour_format.is_opaque() {
            (ColourFormat::Rgb, vec![plane(Channels::Colour)])
        } else if let Some(colour) = single_colour(&source.colour_format) {
            (ColourFormat::coverage(colour), vec![plane(Channels::Alpha)])
        } else {
            (ColourFormat::Rgba, vec![plane(Channels::Colour), plane(Channels::Alpha)])
        };
        Self {
            non_blank_runs: source
                .tiles
                .chunks(source.columns())
                .map(|tiles| find_non_blank_runs(tiles, source.blank_tile))
                .collect(),
            touched_runs: Vec::new(),
            output_row: vec![0; x_filter.first_taps.len() * colour_format.bytes_per_pixel()],
            colour_format,
            planes,
            x_filter,
        }
    }

    fn add_source_row(&mut self, store: &TileStore, source: &Sprite, y: usize, weight: u64) {
        let width = source.size.width as usize;
        let bytes_per_pixel = source.colour_format.bytes_per_pixel();
        let tiles = &source.tiles[y / TILE_SIZE * source.columns()..];
        for run in &self.non_blank_runs[y / TILE_SIZE] {
            if !self.touched_runs.contains(run) {
                self.touched_runs.push(run.clone());
            }
            for column in run.clone() {
                let row_bytes = TILE_SIZE.min(width - column * TILE_SIZE) * bytes_per_pixel;
                let pixels = &store.tile(tiles[column])[y % TILE_SIZE * row_bytes..][..row_bytes];
                for plane in &mut self.planes {
                    plane.add(column, pixels, &source.colour_format, weight);
                }
            }
        }
    }

    fn finish_row(&mut self) -> &[u8] {
        self.output_row.fill(0);
        for plane in &mut self.planes {
            self.touched_runs.iter().for_each(|run| plane.round(run.clone()));
        }
        for run in &self.touched_runs {
            let pixels = self.x_filter.affected_range(run.start * TILE_SIZE..run.end * TILE_SIZE);
            for plane in &mut self.planes {
                self.x_filter.convolve(
                    plane.rounded.as_flattened(),
                    pixels.start,
                    &mut plane.output_sums[pixels.clone()],
                );
            }
            let bytes = &mut self.output_row[pixels.start * self.colour_format.bytes_per_pixel()..];
            let [sums, alpha_sums] = [0, self.planes.len() - 1]
                .map(|index| &self.planes[index].output_sums[pixels.clone()]);
            write_pixels(sums, alpha_sums, &self.colour_format, bytes);
        }
        for run in self.touched_runs.drain(..) {
            self.planes.iter_mut().for_each(|plane| plane.clear(run.clone()));
        }
        &self.output_row
    }
}

/// Returns the index ranges of consecutive tiles (16x16 pixel blocks) that are not blank.
fn find_non_blank_runs(tiles: &[TileId], blank_tile: Option<TileId>) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for column in (0..tiles.len()).filter(|column| Some(tiles[*column]) != blank_tile) {
        match runs.last_mut() {
            Some(run) if run.end == column => run.end += 1,
            _ => runs.push(column..column + 1),
        }
    }
    runs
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
    /// The weighted sums of the vertical pass, with one array for every 16 source pixels (one tile's width).
    sums: Vec<[u64; TILE_SIZE]>,
    /// `sums`, rounded to 8 bits per channel. This is the input of the horizontal pass.
    rounded: Vec<[u64; TILE_SIZE]>,
    /// The weighted sums of the horizontal pass, with one value per output pixel.
    output_sums: Vec<u64>,
}

impl Plane {
    fn new(channels: Channels, source: &Sprite, x_filter: &TriangleFilter) -> Self {
        let palette_lanes = match &source.colour_format {
            ColourFormat::Indexed(palette) => palette.entries.map(|entry| channels.lanes(entry)),
            _ => [0; _],
        };
        let sums = vec![[0; TILE_SIZE]; source.columns() + x_filter.tap_count.div_ceil(TILE_SIZE)];
        Self {
            channels,
            palette_lanes,
            rounded: sums.clone(),
            sums,
            output_sums: vec![0; x_filter.first_taps.len()],
        }
    }

    #[inline(never)]
    fn round(&mut self, columns: Range<usize>) {
        let sums = self.sums[columns.clone()].as_flattened();
        let rounded = self.rounded[columns].as_flattened_mut();
        let mut x = 0;
        while x < sums.len() && x < rounded.len() {
            rounded[x] = round_lanes(sums[x]);
            x += 1;
        }
    }

    fn clear(&mut self, columns: Range<usize>) {
        self.sums[columns.clone()].fill([0; TILE_SIZE]);
        self.rounded[columns].fill([0; TILE_SIZE]);
    }

    #[inline(never)]
    fn add(&mut self, column: usize, pixels: &[u8], colour_format: &ColourFormat, weight: u64) {
        let sums = &mut self.sums[column];
        let count = TILE_SIZE.min(pixels.len() / colour_format.bytes_per_pixel());
        let mut x = 0;
        if let ColourFormat::Indexed(_) = colour_format {
            while x < count && x < pixels.len() {
                sums[x] += self.palette_lanes[usize::from(pixels[x])] * weight;
                x += 1;
            }
        }
        while x < count {
            sums[x] += self.channels.lanes(colour_format.pixel(pixels, x)) * weight;
            x += 1;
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
fn round_lanes(sum: u64) -> u64 {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn scale_grey_row(greys: &[u8], width: u32) -> Vec<u8> {
        let bitmap = Bitmap {
            size: Size::new(greys.len() as u32, 1),
            pixels: greys.iter().map(|grey| [*grey; 3]).collect(),
        };
        bitmap.resized(Size::new(width, 1)).unwrap().pixels.iter().map(|[grey, ..]| *grey).collect()
    }

    #[test]
    fn neighbouring_pixels_are_weighted_by_distance() {
        assert_eq!(scale_grey_row(&[0, 200], 4), [0, 50, 150, 200]);
        assert_eq!(scale_grey_row(&[0, 0, 0, 240, 0, 0], 3), [0, 90, 34]);
        assert_eq!(scale_grey_row(&[0, 255].repeat(4000), 1), [128]);
    }

    #[test]
    fn scaling_does_not_change_a_solid_colour() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let [from, to] = [(); 2].map(|()| Size::new(rng.u32(1..60), rng.u32(1..60)));
            let colour = [255, rng.u8(..), 1];
            let scaled = Bitmap { size: from, pixels: vec![colour; from.area() as usize] }
                .resized(to)
                .unwrap();
            assert!(scaled.pixels == vec![colour; to.area() as usize], "{from} to {to}");
        }
    }

    /// A simple reference implementation of the same filter. It scales one channel and skips no tiles.
    fn reference_scale(values: &[u8], from: Size, to: Size) -> Vec<u8> {
        let filter = |from, to| TriangleFilter::new(from, to, 0..to as usize);
        let x_filter = filter(from.width, to.width);
        let y_filter = filter(from.height, to.height);
        let source = |x: usize, y: usize| u64::from(values[y * from.width as usize + x]);
        let pixel = |(x, y)| {
            let column =
                |x| round_lanes(y_filter.taps(y).map(|(y, weight)| source(x, y) * weight).sum());
            round_lanes(x_filter.taps(x).map(|(x, weight)| column(x) * weight).sum()) as u8
        };
        (0..to.height as usize)
            .flat_map(|y| (0..to.width as usize).map(move |x| (x, y)))
            .map(pixel)
            .collect()
    }

    #[test]
    fn skipping_blank_tiles_changes_no_pixel() {
        let rng = &mut fastrand::Rng::with_seed(2);
        for case in 0..200 {
            let [from, to] = [(); 2].map(|()| Size::new(rng.u32(1..130), rng.u32(1..70)));
            let mut greys = vec![0; from.area() as usize];
            for _ in 0..4 {
                greys[rng.usize(..from.area() as usize)] = rng.u8(200..);
            }
            let bitmap =
                Bitmap { size: from, pixels: greys.iter().map(|grey| [*grey, 0, 0]).collect() };
            let reds =
                Vec::from_iter(bitmap.resized(to).unwrap().pixels.iter().map(|pixel| pixel[0]));
            assert!(reds == reference_scale(&greys, from, to), "case {case}");
        }
    }

    #[test]
    fn a_transparent_pixel_does_not_tint_its_neighbours() {
        let red = [255, 0, 0, 255];
        let transparent_green = [0, 255, 0, 0];
        let palette =
            ColourFormat::indexed(&|index| if index == 0 { red } else { transparent_green });
        let (from, to) = (Size::new(2, 1), Size::new(4, 1));
        for (colour_format, bytes) in
            [(ColourFormat::Rgba, [red, transparent_green].concat()), (palette, vec![0, 1])]
        {
            let mut store = TileStore::default();
            let original = store.add_rows(from, &colour_format, &bytes).unwrap();
            let scaled = store.add_scaled(None, original, to, Rect::from_size(to)).unwrap();
            let mut row = [[0, 0, 255]; 4];
            store.blend_row(scaled, 0, &mut row);
            assert_eq!(row, [[255, 0, 0], [191, 0, 64], [64, 0, 191], [0, 0, 255]]);
        }
    }
}
