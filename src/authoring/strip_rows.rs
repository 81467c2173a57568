//! Recognises a strip by its pixels. With N frames, rows that are N apart belong to the same frame, so they are
//! more similar than rows at other distances.

use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::{AlphaMode, BLACK, PngDecoder, limits},
    vfs::VfsFile,
};

const MAX_FRAME_COUNT: usize = 128;
const SAMPLES_PER_ROW: usize = 64;
/// A shorter frame has too few neighbouring rows to compare.
const MIN_FRAME_HEIGHT: usize = 8;

/// The colours of a few pixels in each row of a PNG.
pub struct SampledRows(Vec<Vec<u8>>);

impl SampledRows {
    pub fn read(file: &VfsFile) -> Result<Self, Problem> {
        let png = PngDecoder::open(file, AlphaMode::FlattenAll)?;
        let Size { width, height } = png.size();
        let colour_format = png.colour_format()?;
        limits::check_dimensions(Size::new(width, height / MAX_FRAME_COUNT as u32))?;
        let mut pixels = vec![BLACK; width as usize];
        let mut rows = Vec::new();
        png.read_rows(height, &mut |row| {
            colour_format.blend_row(row, &mut pixels);
            let samples = pixels.iter().step_by(pixels.len().div_ceil(SAMPLES_PER_ROW));
            rows.push(Vec::from_iter(samples.flatten().copied()));
            Ok(())
        })?;
        Ok(Self(rows))
    }

    pub fn guess_frame_count(&self) -> usize {
        let max_count = MAX_FRAME_COUNT.min(self.0.len() / MIN_FRAME_HEIGHT);
        let candidates = (1..=max_count).filter(|count| self.0.len().is_multiple_of(*count));
        candidates.min_by_key(|count| self.difference_at(*count)).unwrap_or(1)
    }

    /// Returns true if the rows are clearly not those of `frame_count` interleaved frames. In an ordinary picture,
    /// the difference has no dip at that distance.
    pub fn are_not_interleaved(&self, frame_count: usize) -> bool {
        let [before, at, after] = [frame_count.saturating_sub(1), frame_count, frame_count + 1]
            .map(|distance| self.difference_at(distance));
        frame_count > 1 && at > 0 && 200 * at >= 99 * (before + after)
    }

    fn difference_at(&self, distance: usize) -> u64 {
        let pairs =
            self.0.iter().zip(self.0.iter().skip(distance)).flat_map(|(a, b)| a.iter().zip(b));
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum()
    }
}
