//! The options with which the user overrides the guesses of `import`.

use std::str::FromStr;

use crate::{authoring::image_file::Grid, engine::image::limits::FPS_RANGE};

#[derive(Default)]
pub struct ImportOptions {
    pub mode: Option<PlayMode>,
    pub rate: Option<FrameRate>,
    pub only: Option<String>,
    pub grid: Option<Grid>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlayMode {
    /// All frames play at every battery level, and the percentage is shown below them.
    Loop,
    /// The frames go from empty to full. While charging, they play from the current level's frame upwards.
    Steps,
    /// Only the frame for the current battery level is shown.
    Levels,
}

/// Frames per second.
#[derive(Clone, Copy, Debug)]
pub struct FrameRate(pub f64);

impl FromStr for FrameRate {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rate = text.parse().ok().filter(|rate| FPS_RANGE.contains(rate));
        rate.map(Self).ok_or("use 0.01 to 1000")
    }
}
