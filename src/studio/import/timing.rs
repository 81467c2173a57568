//! Whether frames are a loop or show the level, and which level each shows.

use std::{fmt, time::Duration};

use anyhow::Result;

use super::{
    classify::{Cast, Reel},
    options::Play,
};
use crate::{
    authoring::file_names::{self, Role},
    engine::{image::Bitmap, theme::legacy::are_levels},
    host::disk::Disk,
    studio::image_file::Kind,
};

pub struct Pace {
    pub play: Play,
    /// For each frame, unless they loop.
    pub cues: Vec<Cue>,
    why: &'static str,
}

#[derive(Clone, Copy, Debug)]
pub struct Cue {
    /// It shows from this level, up to the next that a frame has.
    pub lowest: u8,
    pub time: Option<Duration>,
}

impl Pace {
    pub fn listed(play: Play, cues: Vec<Cue>) -> Self {
        Self { play, cues, why: "as the list has them" }
    }

    pub fn guess(Cast { reel, specials, .. }: &Cast, wished: Option<Play>) -> Result<Self> {
        let (play, why) = wished.map_or_else(|| play_of(reel), |play| Ok((play, "as asked")))?;
        let count = reel.count() as u32;
        let could_be_levels = has_gaps(&reel.numbers) && reel.numbers.last() <= Some(&100);
        let is_named = are_levels(&reel.numbers)
            || count_each_level(&reel.numbers)
            || (play == Play::Levels && could_be_levels);
        // The last step is the full battery, unless that has a picture of its own and makes the steps round.
        let is_short = specials.contains_key(&Role::Full) && 100_u32.is_multiple_of(count);
        let steps = if is_short { count } else { count.saturating_sub(1).max(1) };
        let cue = |index: u32| {
            let named = reel.numbers.get(index as usize).copied().filter(|_| is_named);
            let lowest =
                if index == 0 { 0 } else { named.unwrap_or((100 * index).div_ceil(steps)) };
            Cue { lowest: lowest.min(100) as u8, time: None }
        };
        Ok(Self { play, cues: (0..count).map(cue).collect(), why })
    }
}

fn count_each_level(numbers: &[u32]) -> bool {
    matches!(numbers, [0 | 1, .., 99 | 100])
}

fn has_gaps(numbers: &[u32]) -> bool {
    numbers.array_windows().any(|[lower, higher]| higher.abs_diff(*lower) > 1)
}

fn play_of(reel: &Reel) -> Result<(Play, &'static str)> {
    /// One for every 5 %. More may well be every second frame of a film.
    const MOST_NAMED: usize = 21;
    let Some(first) = reel.files.first() else { return Ok((Play::Loop, "")) };
    let is_of_a_battery = file_names::is_of_a_battery(&Disk, &first.path);
    let skips_to_100 = are_levels(&reel.numbers) && has_gaps(&reel.numbers);
    Ok(match first.kind {
        _ if reel.count() == 1 => (Play::Loop, "as there is no other"),
        Kind::Strip => (Play::Steps, "as it is one of Android's strips"),
        _ if first.count > 1 => (Play::Loop, "as it is an animation"),
        _ if skips_to_100 && (is_of_a_battery || reel.count() <= MOST_NAMED || fills_up(reel)?) => {
            (Play::Levels, "as their numbers skip their way to 100")
        }
        _ if !is_of_a_battery => (Play::Loop, "as their names say nothing of a battery"),
        _ if !fills_up(reel)? => (Play::Loop, "as they do not seem to fill up"),
        _ if count_each_level(&reel.numbers) => {
            (Play::Levels, "as they move away from the first, and there is one for each")
        }
        _ => (Play::Steps, "as they move ever further from the first"),
    })
}

/// A battery that fills moves ever further from its first picture. A loop goes round, or starts again.
fn fills_up(reel: &Reel) -> Result<bool> {
    const SAMPLES: usize = 10;
    let last = reel.files.len().saturating_sub(1);
    let sample = |nth: usize| -> Result<Bitmap> {
        Ok(reel.files[last * nth / SAMPLES].first()?.padded(reel.size()).on_black())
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

impl fmt::Display for Pace {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (count, why) = (self.cues.len(), self.why);
        match self.play {
            Play::Loop if count == 1 => write!(f, "a still picture, {why}"),
            Play::Loop => write!(f, "a loop of {count} frames, {why}"),
            Play::Steps => write!(f, "{count} steps from empty to full, {why}"),
            Play::Levels => write!(f, "the pictures of {count} levels, {why}"),
        }
    }
}
