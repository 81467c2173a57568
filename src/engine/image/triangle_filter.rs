//! A triangle (linear) resampling filter for one axis.
//!
//! Each output pixel is a weighted sum of consecutive source pixels, which are called its taps.

use std::ops::Range;

/// Weights are fixed-point numbers with this many fraction bits. An output pixel's weights add up to 1.
pub const WEIGHT_BITS: u32 = 12;

pub struct TriangleFilter {
    /// The index of the first source pixel of each output pixel.
    pub first_taps: Vec<usize>,
    /// Every output pixel has this many taps (source pixels), so that the CPU predicts the inner loop's
    /// branch. Pixels that need fewer are padded with zero weights.
    pub tap_count: usize,
    /// `tap_count` consecutive weights for each output pixel.
    weights: Vec<u64>,
}

impl TriangleFilter {
    /// Creates a filter that scales `source_length` pixels to `scaled_length`. Only the scaled pixels in
    /// `window` are output.
    pub fn new(source_length: u32, scaled_length: u32, window: Range<usize>) -> Self {
        let ratio = f64::from(source_length) / f64::from(scaled_length);
        let radius = ratio.max(1.0);
        let centre = |index: usize| (index as f64 + 0.5) * ratio - 0.5;
        let tap_range = |index| {
            let start = (centre(index) - radius + 1.0) as u32;
            let end = (centre(index) + radius).ceil() as u32;
            start..end.min(source_length)
        };
        let tap_count = window.clone().map(|index| tap_range(index).len()).max().unwrap_or(1);
        let mut first_taps = Vec::new();
        let mut weights = vec![0; window.len() * tap_count];
        for (index, weights) in window.zip(weights.chunks_exact_mut(tap_count)) {
            let raw_weight = |tap: u32| (radius - (f64::from(tap) - centre(index)).abs()).max(0.0);
            let total: f64 = tap_range(index).map(raw_weight).sum();
            // The running total is rounded instead of each weight, so that the weights add up to exactly 1.
            let mut raw_sum = 0.0;
            let mut rounded_sum = 0;
            for (weight, tap) in weights.iter_mut().zip(tap_range(index)) {
                raw_sum += raw_weight(tap);
                *weight =
                    (raw_sum / total * f64::from(1 << WEIGHT_BITS)).round() as u64 - rounded_sum;
                rounded_sum += *weight;
            }
            first_taps.push(tap_range(index).start as usize);
        }
        Self { first_taps, tap_count, weights }
    }

    /// Returns the index and weight of each source pixel that contributes to output pixel `index`.
    pub fn taps(&self, index: usize) -> impl Iterator<Item = (usize, u64)> {
        let weights = self.weights[index * self.tap_count..][..self.tap_count].iter().copied();
        (self.first_taps[index]..).zip(weights).filter(|(_, weight)| *weight > 0)
    }

    /// Returns the output pixels to which the source pixels in `source` may contribute.
    pub fn affected_range(&self, source: Range<usize>) -> Range<usize> {
        let start = self.first_taps.partition_point(|first| first + self.tap_count <= source.start);
        start..self.first_taps.partition_point(|first| *first < source.end)
    }

    /// Fills `sums` with the weighted sums of the output pixels, starting at pixel `first_output`.
    /// `source` must have `tap_count` values of padding at its end.
    #[inline(never)]
    pub fn convolve(&self, source: &[u64], first_output: usize, sums: &mut [u64]) {
        let tap_count = self.tap_count;
        let first_taps = &self.first_taps[first_output..];
        let weights = &self.weights[first_output * tap_count..];
        let mut pixel = 0;
        let mut weight_index = 0;
        while pixel < sums.len() {
            let mut sum = 0;
            let mut tap = first_taps[pixel];
            let end = weight_index + tap_count;
            while weight_index < end {
                sum += source[tap] * weights[weight_index];
                tap += 1;
                weight_index += 1;
            }
            sums[pixel] = sum;
            pixel += 1;
        }
    }
}
