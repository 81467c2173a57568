//! Scales images.
//!
//! Scaling delays a frame, so it must be fast: it uses integers, and skips blank areas. It keeps only the few
//! source rows that the next output row needs, so a large original is never in memory. The existing resampling
//! crates either need a buffer of floats or would make the device program too large.

use std::ops::Range;

use super::{
    colour_format::ColourFormat,
    limits::try_vec,
    row_scaler::{RowScaler, find_runs},
    tile_store::{SpriteId, TILE_SIZE, TileStore},
    tile_writer::TileWriter,
    triangle_filter::TriangleFilter,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
};

/// An image is scaled to `size`, and the result is cropped to `window`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scaling {
    pub size: Size,
    pub window: Rect,
}

impl Scaling {
    /// Scales to `size` and crops nothing.
    pub fn to(size: Size) -> Self {
        Self { size, window: Rect::from_size(size) }
    }
}

impl TileStore {
    /// Adds a scaled copy of `sprite`, which is read from `source_store`, or from this store if that is `None`.
    pub fn add_scaled(
        &mut self,
        source_store: Option<&Self>,
        sprite: SpriteId,
        scaling: Scaling,
    ) -> Result<SpriteId, Problem> {
        let source = source_store.unwrap_or(self).sprite(sprite);
        let (size, colour_format) = (source.size, source.colour_format.clone());
        let mut scaler = Scaler::new(self, size, &colour_format, scaling)?;
        for y in 0..size.height as usize {
            scaler.add_row_with(&mut |store, row| {
                row.copy_from_sprite(source_store.unwrap_or(store), sprite, y)
            })?;
        }
        Ok(scaler.sprite())
    }
}

/// Takes the rows of an image from top to bottom, and writes the scaled image to a store.
pub struct Scaler<'a> {
    writer: TileWriter<'a>,
    row_scaler: RowScaler,
    y_filter: TriangleFilter,
    source_size: Size,
    bytes_per_pixel: usize,
    blank_byte: Option<u8>,
    /// A ring buffer of the latest source rows.
    rows: Vec<SourceRow>,
    next_source_row: usize,
    next_output_row: usize,
}

impl<'a> Scaler<'a> {
    pub fn new(
        store: &'a mut TileStore,
        source_size: Size,
        source_format: &ColourFormat,
        Scaling { size, window }: Scaling,
    ) -> Result<Self, Problem> {
        let (columns, rows) = window.ranges_in(Rect::from_size(size));
        let y_filter = TriangleFilter::new(source_size.height, size.height, rows);
        let x_filter = TriangleFilter::new(source_size.width, size.width, columns);
        let width = source_size.width as usize;
        let bytes_per_pixel = source_format.bytes_per_pixel();
        let row_scaler = RowScaler::new(source_format, width, x_filter);
        let mut rows = Vec::new();
        for _ in 0..y_filter.tap_count {
            rows.push(SourceRow { bytes: try_vec(width * bytes_per_pixel, 0)?, runs: Vec::new() });
        }
        Ok(Self {
            writer: TileWriter::new(store, window.size(), &row_scaler.output_format, 1)?,
            row_scaler,
            y_filter,
            source_size,
            bytes_per_pixel,
            blank_byte: source_format.blank_byte(),
            rows,
            next_source_row: 0,
            next_output_row: 0,
        })
    }

    pub fn sprite(&self) -> SpriteId {
        self.writer.first_sprite()
    }

    pub fn add_row(&mut self, bytes: &[u8]) -> Result<(), Problem> {
        let (bytes_per_pixel, blank_byte) = (self.bytes_per_pixel, self.blank_byte);
        self.add_row_with(&mut |_, row| row.copy_from_bytes(bytes, bytes_per_pixel, blank_byte))
    }

    /// Calls `fill` for the next source row, unless that is cropped. Then writes the output rows that are complete.
    fn add_row_with(
        &mut self,
        fill: &mut dyn FnMut(&TileStore, &mut SourceRow),
    ) -> Result<(), Problem> {
        let ring_size = self.rows.len();
        let y = self.next_source_row;
        self.next_source_row += 1;
        let first_taps = &self.y_filter.first_taps;
        if first_taps.get(self.next_output_row).is_some_and(|first| *first <= y) {
            fill(self.writer.store(), &mut self.rows[y % ring_size]);
        }
        let is_last_row = self.next_source_row == self.source_size.height as usize;
        while let Some(first) = first_taps.get(self.next_output_row)
            && (first + ring_size <= self.next_source_row || is_last_row)
        {
            for (source_y, weight) in self.y_filter.taps(self.next_output_row) {
                let row = &self.rows[source_y % ring_size];
                self.row_scaler.add_source_row(&row.bytes, &row.runs, weight);
            }
            self.writer.add_row(self.row_scaler.finish_row())?;
            self.next_output_row += 1;
        }
        Ok(())
    }
}

struct SourceRow {
    bytes: Vec<u8>,
    /// The ranges of pixels that may be visible. `bytes` is valid only in these.
    runs: Vec<Range<usize>>,
}

impl SourceRow {
    fn copy_from_bytes(&mut self, bytes: &[u8], bytes_per_pixel: usize, blank_byte: Option<u8>) {
        self.bytes.copy_from_slice(bytes);
        let words: &[[u8; TILE_SIZE]] = bytes.as_chunks().0;
        let blank_word = blank_byte.map(|byte| u128::from_ne_bytes([byte; _]));
        find_runs(
            bytes.len() / bytes_per_pixel,
            #[inline(always)]
            |column| {
                let mut word = column * bytes_per_pixel;
                let end = word + bytes_per_pixel;
                while word < end
                    && word < words.len()
                    && Some(u128::from_ne_bytes(words[word])) == blank_word
                {
                    word += 1;
                }
                word < end
            },
            &mut self.runs,
        );
    }

    fn copy_from_sprite(&mut self, store: &TileStore, id: SpriteId, y: usize) {
        let sprite = store.sprite(id);
        let tiles = &sprite.tiles[y / TILE_SIZE * sprite.columns()..];
        let is_visible = |column: usize| Some(tiles[column]) != sprite.blank_tile;
        find_runs(sprite.size.width as usize, is_visible, &mut self.runs);
        let bytes_per_pixel = sprite.colour_format.bytes_per_pixel();
        for run in &self.runs {
            let bytes = &mut self.bytes[run.start * bytes_per_pixel..run.end * bytes_per_pixel];
            let segments = bytes.chunks_mut(TILE_SIZE * bytes_per_pixel);
            for (segment, tile) in segments.zip(&tiles[run.start / TILE_SIZE..]) {
                let length = segment.len();
                segment.copy_from_slice(&store.tile(*tile)[y % TILE_SIZE * length..][..length]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{
        super::{bitmap::Bitmap, row_scaler::round_lanes},
        *,
    };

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
            let scaled = store.add_scaled(None, original, Scaling::to(to)).unwrap();
            let mut row = [[0, 0, 255]; 4];
            store.blend_row(scaled, 0, &mut row);
            assert_eq!(row, [[255, 0, 0], [191, 0, 64], [64, 0, 191], [0, 0, 255]]);
        }
    }
}
