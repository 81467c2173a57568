//! What the user has said, in place of guesses.

use std::str::FromStr;

use crate::engine::image::limits::FPS_RANGE;

#[derive(Default)]
pub struct ImportOptions {
    pub mode: Option<PlayMode>,
    pub rate: Option<FrameRate>,
    pub only: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlayMode {
    /// All frames at every level, with the percentage below
    Loop,
    /// From empty to full; while charging, they rise from the level's own
    Steps,
    /// Only the level's own picture shows
    Levels,
}

/// Frames a second.
#[derive(Clone, Copy, Debug)]
pub struct FrameRate(pub f64);

impl FromStr for FrameRate {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rate = text.parse().ok().filter(|rate| FPS_RANGE.contains(rate));
        rate.map(Self).ok_or("use 0.01 to 1000")
    }
}
