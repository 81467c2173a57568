//! Chooses the frames of a cycle (one pass of the animation), and computes how long each one is shown.

use std::{num::NonZeroU32, ops::RangeInclusive, time::Duration};

use super::{Condition, Ease, Level, Predicate, Scene, ThemeVars};

/// How long one pass (cycle) of the animation lasts if it has no frames, only layers or text.
const FRAMELESS_CYCLE_TIME: Duration = Duration::from_secs(3);
pub(super) const DEFAULT_REFRESH_INTERVAL: Duration = Duration::from_millis(16);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub duration: Duration,
    /// The battery levels at which the frame plays. The type is `i32` and not `Level`, because Android plays
    /// themes whose ranges go outside 0 to 100.
    pub levels: RangeInclusive<i32>,
    pub condition: Condition,
}

impl Frame {
    pub fn new(duration: Duration, levels: RangeInclusive<i32>) -> Self {
        Self { duration, levels, condition: Condition::default() }
    }

    pub fn covers_level(&self, level: Level) -> bool {
        self.levels.contains(&level.percent().into())
    }

    pub fn matches(&self, vars: &ThemeVars) -> bool {
        self.covers_level(vars.level) && self.matches_condition(vars)
    }

    /// Like [`Self::matches`], but ignores the level range. The intro has only the frames that name `intro`.
    pub fn matches_condition(&self, vars: &ThemeVars) -> bool {
        self.condition.matches(vars) && (!vars.is_intro || self.condition.names(&Predicate::Intro))
    }
}

/// A theme's frame order and timing, without its images.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Playlist {
    /// How many times to play the frames. `None` means that the animation never ends.
    pub cycles: Option<NonZeroU32>,
    /// The duration of the first frame in each pass (cycle) of the animation is multiplied by this.
    pub first_frame_repeats: u32,
    pub frames: Vec<Frame>,
    /// True if the theme uses layers or conditions, and so shows battery changes immediately. A plain Android
    /// theme shows the level from the start of a pass (cycle) of the animation until that pass ends.
    pub is_layered: bool,
    /// The largest number of images in any animated layer. If there are no frames, one pass (cycle) of the
    /// animation is divided into this many equal time steps.
    pub max_layer_images: u32,
    pub ease: Ease,
    pub has_conditions: bool,
    /// False if the theme does not use the term `intro`, or if the intro is to be skipped.
    pub has_intro: bool,
    /// True if a condition has the term `held`.
    pub uses_held: bool,
    /// True if a line has the option `of=hold`.
    pub uses_hold_progress: bool,
}

impl Playlist {
    /// Returns a playlist whose first scene is the settled picture, with no intro and no rising gauges.
    pub fn settled(&self) -> Self {
        Self { ease: Ease::default(), has_intro: false, ..self.clone() }
    }

    /// Returns the indexes, from `start` on, of the frames whose level range and condition match `vars`.
    pub fn matching_frames(&self, vars: &ThemeVars, start: usize) -> impl Iterator<Item = usize> {
        let frames = self.frames.iter().enumerate().skip(start);
        frames.filter(move |(_, frame)| frame.matches(vars)).map(|(index, _)| index)
    }

    /// Returns the first matching frame. If there is none, falls back to the first frame whose condition
    /// is true, whatever its level range.
    fn first_frame(&self, vars: &ThemeVars) -> Option<usize> {
        let fallback = || self.frames.iter().position(|frame| frame.matches_condition(vars));
        self.matching_frames(vars, 0).next().or_else(fallback)
    }

    pub fn first_scene(&self, vars: ThemeVars) -> Scene {
        CyclePosition::first(self, vars).scene()
    }

    /// Returns each scene (screen content) of one pass through the animation, with its duration. If
    /// `vars.is_intro` is true, these are the scenes of the intro, which may be empty.
    pub fn cycle(&self, vars: ThemeVars) -> impl Iterator<Item = (Scene, Duration)> {
        let first = if vars.is_intro {
            CyclePosition::intro(self, vars)
        } else {
            Some(CyclePosition::first(self, vars))
        };
        first
            .into_iter()
            .flat_map(|first| first.rest_of_cycle(self))
            .map(|position| (position.scene(), position.duration(self, DEFAULT_REFRESH_INTERVAL)))
    }

    /// Returns the scene (screen content) for frame `index`, even if that frame does not match `vars`. If the
    /// theme has no frames, `index` counts the time steps of its animated layers instead.
    pub fn scene_for_frame(&self, index: usize, vars: ThemeVars) -> Scene {
        if self.frames.is_empty() && index < self.max_layer_images.max(1) as usize {
            return Scene::Frame { index: None, step: index as u32, vars };
        }
        let step = self.matching_frames(&vars, 0).take_while(|earlier| *earlier < index).count();
        Scene::Frame { index: Some(index), step: step as u32, vars }
    }
}

/// A position within one pass (cycle) of the animation. Frames are chosen with the theme variables from the
/// start of that pass.
#[derive(Clone, Copy, Debug)]
pub(super) struct CyclePosition {
    vars: ThemeVars,
    index: Option<usize>,
    step: u32,
}

impl CyclePosition {
    pub fn first(playlist: &Playlist, vars: ThemeVars) -> Self {
        Self { vars, index: playlist.first_frame(&vars), step: 0 }
    }

    /// Returns the first frame of the intro, or `None` if the theme has no intro for `vars`.
    pub fn intro(playlist: &Playlist, vars: ThemeVars) -> Option<Self> {
        if !playlist.has_intro {
            return None;
        }
        let vars = ThemeVars { is_intro: true, ..vars };
        let index = playlist.matching_frames(&vars, 0).next()?;
        Some(Self { vars, index: Some(index), step: 0 })
    }

    /// Returns this position and all later ones of the same pass (cycle).
    fn rest_of_cycle(self, playlist: &Playlist) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |position| position.next(playlist))
    }

    pub fn remaining_time(self, playlist: &Playlist, refresh_interval: Duration) -> Duration {
        self.rest_of_cycle(playlist)
            .map(|position| position.duration(playlist, refresh_interval))
            .fold(Duration::ZERO, Duration::saturating_add)
    }

    pub fn next(self, playlist: &Playlist) -> Option<Self> {
        let next = Self { step: self.step + 1, ..self };
        match self.index {
            Some(index) => {
                let index = playlist.matching_frames(&self.vars, index + 1).next()?;
                Some(Self { index: Some(index), ..next })
            }
            None if next.step < playlist.max_layer_images => Some(next),
            None => None,
        }
    }

    pub fn scene(self) -> Scene {
        Scene::Frame { index: self.index, step: self.step, vars: self.vars }
    }

    pub fn duration(self, playlist: &Playlist, refresh_interval: Duration) -> Duration {
        let Some(frame) = self.index.and_then(|index| playlist.frames.get(index)) else {
            let start_of = |step| FRAMELESS_CYCLE_TIME * step / playlist.max_layer_images.max(1);
            return start_of(self.step + 1) - start_of(self.step);
        };
        let duration = if frame.duration.is_zero() { refresh_interval } else { frame.duration };
        let starts_cycle = self.step == 0 && !self.vars.is_intro;
        let repeats = if starts_cycle { playlist.first_frame_repeats } else { 1 };
        if repeats == 0 { refresh_interval } else { duration.saturating_mul(repeats) }
    }
}
