//! Infers the spec (parsed `animation.txt`) of a theme that has only images, as on older Android devices.

use std::{
    collections::BinaryHeap, num::NonZeroU32, ops::RangeInclusive, path::Path, time::Duration,
};

use super::{
    file_lookup::ThemeSource,
    spec::{ANIMATION_TXT, FileRef, FrameLine, FrameSource, ThemeSpec},
};
use crate::engine::{
    charger::Frame,
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity},
    image::{AlphaMode, PngDecoder, limits, strip},
    paths,
    vfs::{EntryType, VfsFile},
};

pub const DEFAULT_STRIP: &str = "charger/battery_scale.png";
/// The multi-frame PNG strips to look for, in order. LineageOS and CyanogenMod play their own file, but also
/// ship Android's.
const STRIP_NAMES: [&str; 3] =
    ["charger/lineage_battery_scale.png", "charger/cm_battery_scale.png", DEFAULT_STRIP];
const FRAME_DURATION: Duration = Duration::from_millis(750);
/// The level ranges that Android's charger uses for its default animation of six frames.
const SIX_FRAME_RANGES: [RangeInclusive<i32>; 6] =
    [0..=19, 0..=39, 0..=59, 0..=79, 80..=95, 0..=100];

pub fn has_frames(source: &ThemeSource) -> bool {
    find_strip(source).is_some() || !numbered_files(source).is_empty()
}

/// Builds a theme spec from the multi-frame PNG strip or, if none is usable, from the numbered image files.
pub fn infer_spec(
    source: &ThemeSource,
    alpha: AlphaMode,
    diagnostics: &mut Diagnostics,
) -> Result<ThemeSpec, Diagnostic> {
    let location = Location::file(&source.root);
    let numbered = numbered_files(source);
    let mut strip = None;
    if let Some((name, file)) = find_strip(source) {
        match count_frames(&file, alpha).map_err(|problem| problem.in_file(file.path())) {
            Ok(count) => strip = Some((FileRef::png(name, location.clone()), count)),
            Err(diagnostic) if numbered.is_empty() => return Err(diagnostic),
            Err(mut diagnostic) => {
                diagnostic.problem.help += " (the numbered files are used instead)";
                diagnostics.0.push(Diagnostic { severity: Severity::Fallback, ..diagnostic });
            }
        }
    }
    let count = strip.as_ref().map_or(numbered.len(), |(_, count)| *count);
    if count == 0 {
        return Err(no_theme_problem(source).in_file(&source.root));
    }
    limits::check_frame_count(count).map_err(|problem| problem.in_file(&source.root))?;

    let numbers = Vec::from_iter(numbered.iter().map(|(number, _)| *number));
    let uses_numbers_as_levels = strip.is_none() && numbers_are_levels(&numbers);
    let mut frames = Vec::new();
    for index in 0..count {
        let levels = if !uses_numbers_as_levels {
            default_level_range(index, count)
        } else if let Some(next) = numbers.get(index + 1) {
            0..=*next as i32 - 1
        } else {
            0..=100
        };
        let frame_source = match numbered.get(index) {
            Some((_, name)) if strip.is_none() => {
                FrameSource::File(FileRef::png(name, location.clone()))
            }
            _ => FrameSource::Strip,
        };
        let frame = Frame::new(FRAME_DURATION, levels);
        frames.push(FrameLine { frame, source: frame_source, location: location.clone() });
    }
    Ok(ThemeSpec {
        cycles: NonZeroU32::new(3),
        first_frame_repeats: 2,
        frames,
        strip: strip.map(|(name, _)| name),
        ..ThemeSpec::default()
    })
}

fn find_strip(source: &ThemeSource) -> Option<(&'static str, VfsFile)> {
    STRIP_NAMES.into_iter().find_map(|name| Some((name, source.find(name)?)))
}

fn count_frames(strip: &VfsFile, alpha: AlphaMode) -> Result<usize, Problem> {
    let png = PngDecoder::open(strip, alpha)?;
    let count = png.frame_count()?.ok_or_else(strip::missing_frames_chunk_error)?;
    strip::frame_size(&png, count)?;
    Ok(count)
}

/// Returns the battery levels at which frame `index` of `count` frames is played.
fn default_level_range(index: usize, count: usize) -> RangeInclusive<i32> {
    if count == SIX_FRAME_RANGES.len()
        && let Some(range) = SIX_FRAME_RANGES.get(index)
    {
        range.clone()
    } else if index + 1 == count {
        0..=100
    } else {
        0..=(100 * (index + 1)).div_ceil(count) as i32 - 1
    }
}

/// Returns true if the sorted numbers from the file names are battery levels rather than frame indexes.
/// That is so if they end at 100, or if they have gaps and one more step of the widest gap would reach 100.
pub fn numbers_are_levels(numbers: &[u32]) -> bool {
    let widest_gap = numbers.array_windows().map(|[lower, higher]| higher.abs_diff(*lower)).max();
    match (numbers.last(), widest_gap) {
        (Some(100), Some(_)) => true,
        (Some(last @ ..100), Some(gap @ 2..)) => last + gap >= 100,
        _ => false,
    }
}

/// Returns the number and the name of each `battery_N.png` or `batteryNN.png`, in numeric order. They all
/// come from the first folder that has any.
pub fn numbered_files(source: &ThemeSource) -> Vec<(u32, String)> {
    for folder in &source.image_folders {
        for subfolder in ["charger/", ""] {
            let mut files = BinaryHeap::new();
            for path in source.vfs.list(&folder.join(subfolder)) {
                let name = paths::file_name(&path);
                if let Some(number) = parse_file_number(name) {
                    files.push((number, format!("{subfolder}{name}")));
                }
            }
            if !files.is_empty() {
                return files.into_sorted_vec();
            }
        }
    }
    Vec::new()
}

fn parse_file_number(name: &str) -> Option<u32> {
    let digits = name.strip_prefix("battery")?.strip_suffix(".png")?;
    digits.strip_prefix('_').unwrap_or(digits).parse().ok()
}

/// Returns a help text if `animation.txt` exists under a wrong name, such as `animation.txt.txt`. That
/// happens easily on Windows and macOS, which hide file extensions and ignore letter case.
pub fn misnamed_animation_txt_help(source: &ThemeSource) -> Option<String> {
    for name in [ANIMATION_TXT, "animation.txt.txt", "animation"] {
        if let Some(path) = source.find_ignoring_case(&source.root, Path::new(name))
            && source.vfs.is_type(EntryType::File, &path)
        {
            return Some(format!("rename {} to {ANIMATION_TXT}", path.display()));
        }
    }
    None
}

fn no_theme_problem(source: &ThemeSource) -> Problem {
    let help = misnamed_animation_txt_help(source)
        .unwrap_or_else(|| "check the path, or start a theme with `offcharge new DIR`".to_owned());
    let message =
        format!("no theme here: found no {ANIMATION_TXT}, battery_scale.png or battery_N.png");
    Problem::new(message, help)
}
