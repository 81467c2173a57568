//! What the user has said, in place of guesses.

use std::str::FromStr;

use crate::engine::image::limits::RATES;

#[derive(Default)]
pub struct Wishes {
    pub play: Option<Play>,
    pub rate: Option<Rate>,
    pub only: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Play {
    /// All frames at every level, with the percentage below
    Loop,
    /// From empty to full; while charging, they rise from the level's own
    Steps,
    /// Only the level's own picture shows
    Levels,
}

/// Frames a second.
#[derive(Clone, Copy, Debug)]
pub struct Rate(pub f64);

impl FromStr for Rate {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let rate = text.parse().ok().filter(|rate| RATES.contains(rate));
        rate.map(Self).ok_or("use 0.01 to 1000")
    }
}
