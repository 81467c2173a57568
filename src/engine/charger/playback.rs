//! Which frame follows which, and for how long.

use std::{num::NonZeroU32, ops::RangeInclusive, time::Duration};

use super::{Condition, Level, Scene, ThemeVars};

/// How long a cycle with no frames lasts.
const FRAMELESS_CYCLE_TIME: Duration = Duration::from_secs(3);
pub(super) const DEFAULT_REFRESH: Duration = Duration::from_millis(16);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub duration: Duration,
    /// Wider than a level, since Android plays themes whose ranges reach past 0 to 100.
    pub levels: RangeInclusive<i32>,
    pub condition: Condition,
}

impl Frame {
    pub fn new(time: Duration, levels: RangeInclusive<i32>) -> Self {
        Self { duration: time, levels, condition: Condition::default() }
    }

    pub fn covers_level(&self, level: Level) -> bool {
        self.levels.contains(&level.percent().into())
    }

    pub fn matches(&self, facts: &ThemeVars) -> bool {
        self.covers_level(facts.level) && self.condition.matches(facts)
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
    pub is_layered: bool,
    /// The most pictures that a layer has. They share the time of a cycle with no frames.
    pub longest_layer: u32,
}

impl Playlist {
    /// The frames that suit `facts`, from index `start` on.
    pub fn matching_frames(&self, facts: &ThemeVars, start: usize) -> impl Iterator<Item = usize> {
        let frames = self.frames.iter().enumerate().skip(start);
        frames.filter(move |(_, frame)| frame.matches(facts)).map(|(index, _)| index)
    }

    /// Where no range holds the level, a frame stands in, but not one that is meant for other times.
    fn first_frame(&self, facts: &ThemeVars) -> Option<usize> {
        let stand_in = || self.frames.iter().position(|frame| frame.condition.matches(facts));
        self.matching_frames(facts, 0).next().or_else(stand_in)
    }

    pub fn first_scene(&self, facts: ThemeVars) -> Scene {
        CyclePosition::begin(self, facts).scene()
    }

    /// Each scene of a cycle, with its time.
    pub fn cycle(&self, facts: ThemeVars) -> impl Iterator<Item = (Scene, Duration)> {
        std::iter::successors(Some(CyclePosition::begin(self, facts)), |cycle| cycle.next(self))
            .map(|cycle| (cycle.scene(), cycle.duration(self, DEFAULT_REFRESH)))
    }

    /// Frame `index`, whether it suits `facts` or not. With no frames, `index` counts a cycle's steps.
    pub fn scene_for_frame(&self, index: usize, facts: ThemeVars) -> Scene {
        if self.frames.is_empty() && index < self.longest_layer.max(1) as usize {
            return Scene::Frame { index: None, step: index as u32, vars: facts };
        }
        let step = self.matching_frames(&facts, 0).take_while(|earlier| *earlier < index).count();
        Scene::Frame { index: Some(index), step: step as u32, vars: facts }
    }
}

/// A position within one cycle. Its frames go by the facts that it began with.
#[derive(Clone, Copy, Debug)]
pub(super) struct CyclePosition {
    vars: ThemeVars,
    index: Option<usize>,
    step: u32,
}

impl CyclePosition {
    pub fn begin(playlist: &Playlist, facts: ThemeVars) -> Self {
        Self { vars: facts, index: playlist.first_frame(&facts), step: 0 }
    }

    pub fn next(self, playlist: &Playlist) -> Option<Self> {
        let next = Self { step: self.step + 1, ..self };
        match self.index {
            Some(index) => {
                let index = playlist.matching_frames(&self.vars, index + 1).next()?;
                Some(Self { index: Some(index), ..next })
            }
            None => (next.step < playlist.longest_layer).then_some(next),
        }
    }

    pub fn scene(self) -> Scene {
        Scene::Frame { index: self.index, step: self.step, vars: self.vars }
    }

    pub fn duration(self, playlist: &Playlist, refresh: Duration) -> Duration {
        let Some(frame) = self.index.and_then(|index| playlist.frames.get(index)) else {
            let start_of = |step| FRAMELESS_CYCLE_TIME * step / playlist.longest_layer.max(1);
            return start_of(self.step + 1) - start_of(self.step);
        };
        let once = if frame.duration.is_zero() { refresh } else { frame.duration };
        let repeats = if self.step == 0 { playlist.first_frame_repeats } else { 1 };
        if repeats == 0 { refresh } else { once.saturating_mul(repeats) }
    }
}
