//! Which frame follows which, and for how long.

use std::{num::NonZeroU32, ops::RangeInclusive, time::Duration};

use super::{Condition, Facts, Level, Scene};

/// How long a cycle with no frames lasts.
const BARE_CYCLE: Duration = Duration::from_secs(3);
pub(super) const DEFAULT_REFRESH: Duration = Duration::from_millis(16);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub time: Duration,
    /// Wider than a level, since Android plays themes whose ranges reach past 0 to 100.
    pub levels: RangeInclusive<i32>,
    pub condition: Condition,
}

impl Frame {
    pub fn new(time: Duration, levels: RangeInclusive<i32>) -> Self {
        Self { time, levels, condition: Condition::default() }
    }

    pub fn covers(&self, level: Level) -> bool {
        self.levels.contains(&level.percent().into())
    }

    pub fn suits(&self, facts: &Facts) -> bool {
        self.covers(facts.level) && self.condition.holds(facts)
    }
}

/// A theme's timing, without its pictures.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Playlist {
    /// `None` plays for ever.
    pub cycles: Option<NonZeroU32>,
    pub first_frame_repeats: u32,
    pub frames: Vec<Frame>,
    /// Whether a change shows at once. Android's themes keep to the level that a cycle began with.
    pub is_live: bool,
    /// The most pictures that a layer has. They share the time of a cycle with no frames.
    pub longest_layer: u32,
}

impl Playlist {
    /// The frames that suit `facts`, from index `start` on.
    pub fn suiting(&self, facts: &Facts, start: usize) -> impl Iterator<Item = usize> {
        let frames = self.frames.iter().enumerate().skip(start);
        frames.filter(move |(_, frame)| frame.suits(facts)).map(|(index, _)| index)
    }

    /// Where no range holds the level, a frame stands in, but not one that is meant for other times.
    fn first_frame(&self, facts: &Facts) -> Option<usize> {
        let stand_in = || self.frames.iter().position(|frame| frame.condition.holds(facts));
        self.suiting(facts, 0).next().or_else(stand_in)
    }

    #[cfg(feature = "workbench")]
    pub fn first_scene(&self, facts: Facts) -> Scene {
        Cycle::begin(self, facts).scene()
    }

    /// Each scene of a cycle, with its time.
    #[cfg(any(test, feature = "workbench", feature = "internals"))]
    pub fn cycle(&self, facts: Facts) -> impl Iterator<Item = (Scene, Duration)> {
        std::iter::successors(Some(Cycle::begin(self, facts)), |cycle| cycle.next(self))
            .map(|cycle| (cycle.scene(), cycle.time(self, DEFAULT_REFRESH)))
    }

    /// Frame `index`, whether it suits `facts` or not. With no frames, `index` counts a cycle's steps.
    #[cfg(feature = "workbench")]
    pub fn scene_of(&self, index: usize, facts: Facts) -> Scene {
        if self.frames.is_empty() && index < self.longest_layer.max(1) as usize {
            return Scene::Frame { index: None, step: index as u32, facts };
        }
        let step = self.suiting(&facts, 0).take_while(|earlier| *earlier < index).count();
        Scene::Frame { index: Some(index), step: step as u32, facts }
    }
}

/// A position within one cycle. Its frames go by the facts that it began with.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cycle {
    facts: Facts,
    index: Option<usize>,
    step: u32,
}

impl Cycle {
    pub fn begin(playlist: &Playlist, facts: Facts) -> Self {
        Self { facts, index: playlist.first_frame(&facts), step: 0 }
    }

    pub fn next(self, playlist: &Playlist) -> Option<Self> {
        let next = Self { step: self.step + 1, ..self };
        match self.index {
            Some(index) => {
                let index = playlist.suiting(&self.facts, index + 1).next()?;
                Some(Self { index: Some(index), ..next })
            }
            None => (next.step < playlist.longest_layer).then_some(next),
        }
    }

    pub fn scene(self) -> Scene {
        Scene::Frame { index: self.index, step: self.step, facts: self.facts }
    }

    pub fn time(self, playlist: &Playlist, refresh: Duration) -> Duration {
        let Some(frame) = self.index.and_then(|index| playlist.frames.get(index)) else {
            let start_of = |step| BARE_CYCLE * step / playlist.longest_layer.max(1);
            return start_of(self.step + 1) - start_of(self.step);
        };
        let once = if frame.time.is_zero() { refresh } else { frame.time };
        let repeats = if self.step == 0 { playlist.first_frame_repeats } else { 1 };
        if repeats == 0 { refresh } else { once.saturating_mul(repeats) }
    }
}
