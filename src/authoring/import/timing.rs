//! Decides whether imported frames are a loop or show the battery level, and which level each frame shows.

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
    engine::{image::Bitmap, theme::without_animation_txt::numbers_are_levels},
};

pub struct Timing {
    pub mode: PlayMode,
    /// One entry for each frame. The levels are not used if the frames are a loop.
    pub frames: Vec<FrameTiming>,
    /// Why `mode` was chosen, as a clause for the summary.
    reason: &'static str,
    pub intro_count: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct FrameTiming {
    /// The frame is shown from this battery level until the next higher `min_level` of another frame.
    pub min_level: u8,
    pub duration: Option<Duration>,
}

impl Timing {
    pub fn from_rockchip_list(mode: PlayMode, frames: Vec<FrameTiming>) -> Self {
        Self { mode, frames, reason: "according to charge_anim_desc.txt", intro_count: 0 }
    }

    pub fn from_boot_animation(durations: &[Duration], intro_count: usize) -> Self {
        let frames = durations
            .iter()
            .map(|duration| FrameTiming { min_level: 0, duration: Some(*duration) });
        Self {
            mode: PlayMode::Loop,
            frames: frames.collect(),
            reason: "according to desc.txt",
            intro_count,
        }
    }

    pub fn guess(
        classification: &Classification,
        requested_mode: Option<PlayMode>,
    ) -> Result<Self> {
        let (mode, reason) = match requested_mode {
            Some(mode) => (mode, "because --as requests that"),
            None => guess_mode(&classification.frames)?,
        };
        let numbers = &classification.frames.numbers;
        let count = classification.frames.frame_count() as u32;
        let could_be_levels = has_gaps(numbers) && numbers.last().is_none_or(|last| *last <= 100);
        let use_numbers_as_levels = numbers_are_levels(numbers)
            || spans_all_levels(numbers)
            || (mode == PlayMode::Levels && could_be_levels);
        // The last frame normally shows level 100. The exception is a theme that has a separate `full` image
        // and a number of frames that divides 100: ten such frames show the levels 0, 10, ..., 90.
        let ends_below_full = classification.role_images.contains_key(&ImageRole::Full)
            && 100_u32.is_multiple_of(count);
        let intervals = if ends_below_full { count } else { count.saturating_sub(1).max(1) };
        let mut frames = Vec::new();
        for index in 0..count {
            let min_level = if index == 0 {
                0
            } else if use_numbers_as_levels && let Some(number) = numbers.get(index as usize) {
                *number
            } else {
                (100 * index).div_ceil(intervals)
            };
            frames.push(FrameTiming { min_level: min_level.min(100) as u8, duration: None });
        }
        Ok(Self { mode, frames, reason, intro_count: 0 })
    }
}

fn spans_all_levels(numbers: &[u32]) -> bool {
    matches!(numbers, [0 | 1, .., 99 | 100])
}

fn has_gaps(numbers: &[u32]) -> bool {
    numbers.array_windows().any(|[lower, higher]| higher.abs_diff(*lower) > 1)
}

/// Returns the most likely play mode, and the reason for it.
fn guess_mode(frames: &FrameFiles) -> Result<(PlayMode, &'static str)> {
    /// One image for every 5 % from 0 to 100 makes 21 images. A longer series with gaps in its numbers may be
    /// every second frame of a video.
    const MAX_LIKELY_LEVEL_IMAGES: usize = 21;
    let Some(first) = frames.files.first() else { return Ok((PlayMode::Loop, "")) };
    if frames.frame_count() == 1 {
        return Ok((PlayMode::Loop, "because there is only one frame"));
    }
    if first.kind == ImageKind::Strip {
        return Ok((
            PlayMode::Steps,
            "because the file is a multi-frame PNG in Android's strip format",
        ));
    }
    if first.is_sheet() {
        return Ok((PlayMode::Loop, "because the file is a sprite sheet"));
    }
    if first.frame_count > 1 {
        return Ok((PlayMode::Loop, "because the file is an animation"));
    }
    let has_battery_name = file_names::has_battery_name(&*first.vfs, &first.path);
    if numbers_are_levels(&frames.numbers)
        && has_gaps(&frames.numbers)
        && (has_battery_name
            || frames.frame_count() <= MAX_LIKELY_LEVEL_IMAGES
            || looks_like_filling_battery(frames)?)
    {
        return Ok((
            PlayMode::Levels,
            "because the numbers in the file names look like battery levels",
        ));
    }
    if !has_battery_name {
        return Ok((PlayMode::Loop, "because the file names do not mention a battery"));
    }
    if !looks_like_filling_battery(frames)? {
        return Ok((PlayMode::Loop, "because the images do not look like a battery that fills up"));
    }
    if spans_all_levels(&frames.numbers) {
        let reason = "because the images look like a battery that fills up, and are numbered up to 99 or 100";
        return Ok((PlayMode::Levels, reason));
    }
    Ok((PlayMode::Steps, "because the images look like a battery that fills up"))
}

/// Returns true if the frames differ more and more from the first frame, as those of a filling battery do.
/// The frames of a loop move in a circle, or become similar to the first frame again.
fn looks_like_filling_battery(frames: &FrameFiles) -> Result<bool> {
    const SAMPLES: usize = 10;
    let last_index = frames.files.len().saturating_sub(1);
    let decode_sample = |nth: usize| -> Result<Bitmap> {
        Ok(frames.files[last_index * nth / SAMPLES].first_frame()?.padded(frames.size()).on_black())
    };
    let first = decode_sample(0)?;
    let mut previous = first.clone();
    let mut total_change = 0;
    let mut max_difference = 0;
    for nth in 1..=SAMPLES {
        let sample = decode_sample(nth)?;
        let difference = pixel_difference(&first, &sample);
        if 2 * difference < max_difference {
            return Ok(false);
        }
        max_difference = max_difference.max(difference);
        // Only every second sampled frame is added to the total change. Otherwise, a percentage that is drawn
        // in the images would change more pixels than the battery does.
        if nth % 2 == 0 {
            total_change += pixel_difference(&previous, &sample);
            previous = sample;
        }
    }
    Ok(3 * max_difference >= total_change)
}

/// Returns the sum of the absolute differences of all colour channels.
fn pixel_difference(a: &Bitmap, b: &Bitmap) -> u64 {
    let channels = a.pixels.as_flattened().iter().zip(b.pixels.as_flattened());
    channels.map(|(a, b)| u64::from(a.abs_diff(*b))).sum()
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let count = self.frames.len() - self.intro_count;
        if self.intro_count > 0 {
            write!(f, "an intro of {} frames and ", self.intro_count)?;
        }
        let reason = self.reason;
        match self.mode {
            PlayMode::Loop if count == 1 => write!(f, "a still image, {reason}"),
            PlayMode::Loop => write!(f, "a loop of {count} frames, {reason}"),
            PlayMode::Steps => write!(f, "{count} steps from empty to full, {reason}"),
            PlayMode::Levels => write!(f, "{count} images for different battery levels, {reason}"),
        }
    }
}
