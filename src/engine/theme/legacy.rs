//! Themes with no `animation.txt`, as older Android devices ship them.

use std::{
    collections::BinaryHeap,
    num::NonZeroU32,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use super::{
    source::ThemeSource,
    spec::{ANIMATION_TXT, FileRef, FrameLine, FrameSource, ThemeSpec},
};
use crate::engine::{
    charger::Frame,
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity},
    image::{AlphaMode, PngDecoder, limits, strip},
    paths,
    vfs::{EntryType, VfsFile},
};

pub const STRIP: &str = "charger/battery_scale.png";
/// LineageOS and CyanogenMod play their own, and leave Android's beside it.
const STRIPS: [&str; 3] =
    ["charger/lineage_battery_scale.png", "charger/cm_battery_scale.png", STRIP];
const FRAME_TIME: Duration = Duration::from_millis(750);
const SIX_RANGES: [RangeInclusive<i32>; 6] = [0..=19, 0..=39, 0..=59, 0..=79, 80..=95, 0..=100];

pub fn has_frames(source: &ThemeSource) -> bool {
    find_strip(source).is_some() || !numbered_files(source).is_empty()
}

/// The description that the files of `source` imply.
pub fn infer_spec(
    source: &ThemeSource,
    alpha: AlphaMode,
    report: &mut Diagnostics,
) -> Result<ThemeSpec, Diagnostic> {
    let place = Location::file(&source.root);
    let numbered = numbered_files(source);
    let mut strip = None;
    if let Some((file, asset)) = find_strip(source) {
        match count_frames(&asset, alpha).map_err(|fault| fault.in_file(asset.path())) {
            Ok(count) => strip = Some((FileRef::png(file, place.clone()), count)),
            Err(found) if numbered.is_empty() => return Err(found),
            Err(mut found) => {
                found.problem.help += " (meanwhile the numbered files play)";
                report.0.push(Diagnostic { severity: Severity::Fallback, ..found });
            }
        }
    }
    let count = strip.as_ref().map_or(numbered.len(), |(_, count)| *count);
    if count == 0 {
        return Err(no_theme(source).in_file(&source.root));
    }
    limits::check_frame_count(count).map_err(|fault| fault.in_file(&source.root))?;

    let numbers = Vec::from_iter(numbered.iter().map(|(number, _)| *number));
    let goes_by_names = strip.is_none() && numbers_are_levels(&numbers);
    let line = |index: usize| {
        let levels = match numbers.get(index + 1) {
            Some(next) if goes_by_names => 0..=*next as i32 - 1,
            None if goes_by_names => 0..=100,
            _ => spread(index, count),
        };
        let art = match numbered.get(index).filter(|_| strip.is_none()) {
            Some((_, file)) => FrameSource::File(FileRef::png(file, place.clone())),
            None => FrameSource::Strip,
        };
        FrameLine { frame: Frame::new(FRAME_TIME, levels), source: art, location: place.clone() }
    };
    Ok(ThemeSpec {
        cycles: NonZeroU32::new(3),
        first_frame_repeats: 2,
        frames: (0..count).map(line).collect(),
        strip: strip.map(|(name, _)| name),
        ..ThemeSpec::default()
    })
}

fn find_strip(source: &ThemeSource) -> Option<(&'static str, VfsFile)> {
    STRIPS.into_iter().find_map(|file| Some((file, source.find(file)?)))
}

fn count_frames(strip: &VfsFile, alpha: AlphaMode) -> Result<usize, Problem> {
    let png = PngDecoder::open(strip, alpha)?;
    let count = png.frame_count()?.ok_or_else(strip::no_frames_chunk)?;
    strip::frame_size(&png, count).map(|_| count)
}

fn spread(index: usize, count: usize) -> RangeInclusive<i32> {
    match SIX_RANGES.get(index) {
        Some(range) if count == SIX_RANGES.len() => range.clone(),
        _ if index + 1 == count => 0..=100,
        _ => 0..=(100 * (index + 1)).div_ceil(count) as i32 - 1,
    }
}

/// Whether files' numbers, in order, name levels: they reach 100, or have gaps and one more would.
pub fn numbers_are_levels(numbers: &[u32]) -> bool {
    let widest = numbers.array_windows().map(|[lower, higher]| higher.abs_diff(*lower)).max();
    match (numbers.last(), widest) {
        (Some(100), Some(_)) => true,
        (Some(last @ ..100), Some(widest @ 2..)) => last + widest >= 100,
        _ => false,
    }
}

/// `battery_N.png` or `batteryNN.png`, from the first folder that has any, in numeric order.
pub fn numbered_files(source: &ThemeSource) -> Vec<(u32, String)> {
    let listed = |images: &Path, below: &str| {
        let numbered = |name: &str| {
            let digits = name.strip_prefix("battery")?.strip_suffix(".png")?;
            let number: u32 = digits.strip_prefix('_').unwrap_or(digits).parse().ok()?;
            Some((number, format!("{below}{name}")))
        };
        let paths = source.vfs.list(&images.join(below));
        let found: BinaryHeap<_> =
            paths.iter().filter_map(|it| numbered(paths::file_name(it))).collect();
        found.into_sorted_vec()
    };
    let places =
        source.image_folders.iter().flat_map(|images| [(images, "charger/"), (images, "")]);
    places
        .map(|(images, below)| listed(images, below))
        .find(|it| !it.is_empty())
        .unwrap_or_default()
}

/// The remedy, if the description is there under a name that Windows or macOS gave it.
pub fn misnamed_animation_txt(source: &ThemeSource) -> Option<String> {
    let mut lookalikes = [ANIMATION_TXT, "animation.txt.txt", "animation"].into_iter();
    let is_file = |path: &PathBuf| source.vfs.is_type(EntryType::File, path);
    let path = lookalikes.find_map(|name| {
        source.find_ignoring_case(&source.root, Path::new(name)).filter(is_file)
    })?;
    Some(format!("rename {} to {ANIMATION_TXT}", path.display()))
}

fn no_theme(source: &ThemeSource) -> Problem {
    let help = misnamed_animation_txt(source)
        .unwrap_or_else(|| "check the path, or start a theme with `offcharge new DIR`".to_owned());
    let message =
        format!("no theme here: found no {ANIMATION_TXT}, battery_scale.png or battery_N.png");
    Problem::new(message, help)
}
