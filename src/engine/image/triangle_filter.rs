//! A triangle filter along one axis: which old pixels each new one is mixed from.

use std::ops::Range;

/// Weights add up to 1 in this many bits.
pub const WEIGHT_BITS: u32 = 12;

pub struct TriangleFilter {
    /// For each new pixel, the first old one of its run.
    pub first_taps: Vec<usize>,
    /// All runs have this length, so that a loop over one is predictable. Some end in zeros.
    pub tap_count: usize,
    /// Run after run.
    weights: Vec<u64>,
}

impl TriangleFilter {
    /// For the pixels `kept` of `to`.
    pub fn new(from: u32, to: u32, kept: Range<usize>) -> Self {
        let ratio = f64::from(from) / f64::from(to);
        let reach = ratio.max(1.0);
        let centre = |index: usize| (index as f64 + 0.5) * ratio - 0.5;
        let old = |index| {
            (centre(index) - reach + 1.0) as u32..((centre(index) + reach).ceil() as u32).min(from)
        };
        let run = kept.clone().map(|index| old(index).len()).max().unwrap_or(1);
        let (mut firsts, mut weights) = (Vec::new(), vec![0; kept.len() * run]);
        for (index, weights) in kept.zip(weights.chunks_exact_mut(run)) {
            let share = |at: u32| (reach - (f64::from(at) - centre(index)).abs()).max(0.0);
            let total: f64 = old(index).map(share).sum();
            // Rounding the running total makes the weights add up exactly.
            let (mut so_far, mut given) = (0.0, 0);
            for (weight, at) in weights.iter_mut().zip(old(index)) {
                so_far += share(at);
                *weight = (so_far / total * f64::from(1 << WEIGHT_BITS)).round() as u64 - given;
                given += *weight;
            }
            firsts.push(old(index).start as usize);
        }
        Self { first_taps: firsts, tap_count: run, weights }
    }

    /// Each old pixel that has a part in the new one at `index`, and its weight.
    pub fn taps(&self, index: usize) -> impl Iterator<Item = (usize, u64)> {
        let weights = self.weights[index * self.tap_count..][..self.tap_count].iter().copied();
        (self.first_taps[index]..).zip(weights).filter(|(_, weight)| *weight > 0)
    }

    /// The new pixels that any of `old` may have a part in.
    pub fn affected_range(&self, old: Range<usize>) -> Range<usize> {
        let start = self.first_taps.partition_point(|first| first + self.tap_count <= old.start);
        start..self.first_taps.partition_point(|first| *first < old.end)
    }

    /// Sums up new pixels from `first` on. `old` has `run` spare values at its end.
    #[inline(never)]
    pub fn convolve(&self, old: &[u64], first: usize, sums: &mut [u64]) {
        let (run, firsts, weights) =
            (self.tap_count, &self.first_taps[first..], &self.weights[first * self.tap_count..]);
        let (mut pixel, mut weight) = (0, 0);
        while pixel < sums.len() {
            let (mut sum, mut at, end) = (0, firsts[pixel], weight + run);
            while weight < end {
                sum += old[at] * weights[weight];
                at += 1;
                weight += 1;
            }
            sums[pixel] = sum;
            pixel += 1;
        }
    }
}
