//! Whether frames are a loop or show the level, and which level each shows.

use std::{fmt, time::Duration};

use anyhow::Result;

use super::{
    classify::{Classification, FrameFiles},
    options::PlayMode,
};
use crate::{
    authoring::{
        file_names::{self, ImageRole},
        image_file::ImageKind,
    },
    engine::{image::Bitmap, theme::legacy::numbers_are_levels},
};

pub struct Timing {
    pub mode: PlayMode,
    /// For each frame, unless they loop.
    pub frames: Vec<FrameTiming>,
    why: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub struct FrameTiming {
    /// It shows from this level, up to the next that a frame has.
    pub lowest: u8,
    pub time: Option<Duration>,
}

impl Timing {
    pub fn listed(play: PlayMode, cues: Vec<FrameTiming>) -> Self {
        Self { mode: play, frames: cues, why: "as the list has them" }
    }

    pub fn guess(
        Classification { frames: reel, specials, .. }: &Classification,
        wished: Option<PlayMode>,
    ) -> Result<Self> {
        let (play, why) = wished.map_or_else(|| play_of(reel), |play| Ok((play, "as asked")))?;
        let count = reel.count() as u32;
        let could_be_levels = has_gaps(&reel.numbers) && reel.numbers.last() <= Some(&100);
        let is_named = numbers_are_levels(&reel.numbers)
            || count_each_level(&reel.numbers)
            || (play == PlayMode::Levels && could_be_levels);
        // The last step is the full battery, unless that has a picture of its own and makes the steps round.
        let is_short = specials.contains_key(&ImageRole::Full) && 100_u32.is_multiple_of(count);
        let steps = if is_short { count } else { count.saturating_sub(1).max(1) };
        let cue = |index: u32| {
            let named = reel.numbers.get(index as usize).copied().filter(|_| is_named);
            let lowest =
                if index == 0 { 0 } else { named.unwrap_or((100 * index).div_ceil(steps)) };
            FrameTiming { lowest: lowest.min(100) as u8, time: None }
        };
        Ok(Self { mode: play, frames: (0..count).map(cue).collect(), why })
    }
}

fn count_each_level(numbers: &[u32]) -> bool {
    matches!(numbers, [0 | 1, .., 99 | 100])
}

fn has_gaps(numbers: &[u32]) -> bool {
    numbers.array_windows().any(|[lower, higher]| higher.abs_diff(*lower) > 1)
}

fn play_of(reel: &FrameFiles) -> Result<(PlayMode, &'static str)> {
    /// One for every 5 %. More may well be every second frame of a film.
    const MOST_NAMED: usize = 21;
    let Some(first) = reel.files.first() else { return Ok((PlayMode::Loop, "")) };
    let is_of_a_battery = file_names::names_battery(&*first.vfs, &first.path);
    let skips_to_100 = numbers_are_levels(&reel.numbers) && has_gaps(&reel.numbers);
    Ok(match first.kind {
        _ if reel.count() == 1 => (PlayMode::Loop, "as there is no other"),
        ImageKind::Strip => (PlayMode::Steps, "as it is one of Android's strips"),
        _ if first.frame_count > 1 => (PlayMode::Loop, "as it is an animation"),
        _ if skips_to_100 && (is_of_a_battery || reel.count() <= MOST_NAMED || fills_up(reel)?) => {
            (PlayMode::Levels, "as their numbers skip their way to 100")
        }
        _ if !is_of_a_battery => (PlayMode::Loop, "as their names say nothing of a battery"),
        _ if !fills_up(reel)? => (PlayMode::Loop, "as they do not seem to fill up"),
        _ if count_each_level(&reel.numbers) => {
            (PlayMode::Levels, "as they move away from the first, and there is one for each")
        }
        _ => (PlayMode::Steps, "as they move ever further from the first"),
    })
}

/// A battery that fills moves ever further from its first picture. A loop goes round, or starts again.
fn fills_up(reel: &FrameFiles) -> Result<bool> {
    const SAMPLES: usize = 10;
    let last = reel.files.len().saturating_sub(1);
    let sample = |nth: usize| -> Result<Bitmap> {
        Ok(reel.files[last * nth / SAMPLES].first_frame()?.padded(reel.size()).on_black())
    };
    let first = sample(0)?;
    let (mut milestone, mut travelled, mut furthest) = (first.clone(), 0, 0);
    for nth in 1..=SAMPLES {
        let next = sample(nth)?;
        let away = distance(&first, &next);
        if 2 * away < furthest {
            return Ok(false);
        }
        furthest = furthest.max(away);
        // In long strides, or a percentage in the pictures would count for more than the battery.
        if nth % 2 == 0 {
            travelled += distance(&milestone, &next);
            milestone = next;
        }
    }
    Ok(3 * furthest >= travelled)
}

fn distance(a: &Bitmap, b: &Bitmap) -> u64 {
    let channels = a.pixels.as_flattened().iter().zip(b.pixels.as_flattened());
    channels.map(|(a, b)| u64::from(a.abs_diff(*b))).sum()
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (count, why) = (self.frames.len(), self.why);
        match self.mode {
            PlayMode::Loop if count == 1 => write!(f, "a still picture, {why}"),
            PlayMode::Loop => write!(f, "a loop of {count} frames, {why}"),
            PlayMode::Steps => write!(f, "{count} steps from empty to full, {why}"),
            PlayMode::Levels => write!(f, "the pictures of {count} levels, {why}"),
        }
    }
}
