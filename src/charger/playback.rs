//! Which frame follows which, and for how long.

use std::{num::NonZeroU32, ops::RangeInclusive, time::Duration};

use super::{Level, Reading, Scene, Status};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub time: Duration,
    /// Wider than a level, since Android plays themes whose ranges reach past 0 to 100.
    pub levels: RangeInclusive<i32>,
}

impl Frame {
    pub fn suits(&self, level: Level) -> bool {
        self.levels.contains(&level.percent().into())
    }
}

/// A theme's timing, without its pictures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Playlist {
    /// `None` plays for ever.
    pub cycles: Option<NonZeroU32>,
    pub first_frame_repeats: u32,
    pub frames: Vec<Frame>,
}

impl Playlist {
    /// The frames that suit `level`, from index `start` on.
    pub fn suiting(&self, level: Level, start: usize) -> impl Iterator<Item = usize> {
        let frames = self.frames.iter().enumerate().skip(start);
        frames.filter(move |(_, frame)| frame.suits(level)).map(|(index, _)| index)
    }

    pub fn first_frame(&self, level: Level) -> usize {
        self.suiting(level, 0).next().unwrap_or(0)
    }
}

/// A position within one cycle. The level stays as it was when the cycle began.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cycle {
    level: Level,
    status: Status,
    index: usize,
    is_first: bool,
}

impl Cycle {
    /// There is no cycle for an unknown level.
    pub fn begin(playlist: &Playlist, reading: &Reading) -> Option<Self> {
        let level = reading.level?;
        let index = playlist.first_frame(level);
        Some(Self { level, status: reading.status, index, is_first: true })
    }

    pub fn next(self, playlist: &Playlist) -> Option<Self> {
        let index = playlist.suiting(self.level, self.index + 1).next()?;
        Some(Self { index, is_first: false, ..self })
    }

    pub fn scene(self) -> Scene {
        Scene::frame(self.index, self.level, self.status)
    }

    pub fn time(self, playlist: &Playlist, refresh: Duration) -> Duration {
        let once = playlist.frames.get(self.index).map_or(Duration::ZERO, |frame| frame.time);
        let once = if once.is_zero() { refresh } else { once };
        let repeats = if self.is_first { playlist.first_frame_repeats } else { 1 };
        if repeats == 0 { refresh } else { once.saturating_mul(repeats) }
    }
}
