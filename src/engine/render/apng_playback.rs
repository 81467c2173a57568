//! The position of a decoder in an animated PNG, which can only move forward.

use crate::engine::{diagnostic::Problem, image::apng::ApngDecoder, theme::PngFile};

/// The entries of the sprite cache that belong to one animated PNG.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ApngFrames {
    pub first: usize,
    pub count: usize,
}

impl ApngFrames {
    pub fn last(self) -> usize {
        self.first + self.count - 1
    }
}

pub struct ApngPlayback {
    pub decoder: ApngDecoder,
    frames: ApngFrames,
    next_entry: usize,
}

impl ApngPlayback {
    /// Returns `earlier` if it can reach the frame `requested`, and otherwise starts the file from its beginning.
    pub fn reuse_or_open(
        earlier: Option<Self>,
        file: &PngFile,
        frames: ApngFrames,
        requested: usize,
    ) -> Result<Self, Problem> {
        // `filter` frees the earlier canvas before a new one is allocated.
        let can_reach =
            |earlier: &Self| earlier.frames == frames && earlier.next_entry <= requested + 1;
        if let Some(earlier) = earlier.filter(can_reach) {
            return Ok(earlier);
        }
        let decoder = ApngDecoder::open(&file.file)?;
        file.check_size(decoder.size())?;
        Ok(Self { decoder, frames, next_entry: frames.first })
    }

    pub fn next_entry(&self) -> usize {
        self.next_entry
    }

    /// Returns the entry of the frame that it has decoded.
    pub fn decode_next_frame(&mut self) -> Result<usize, Problem> {
        self.decoder.decode_next_frame()?;
        self.next_entry += 1;
        Ok(self.next_entry - 1)
    }
}
