//! Themes with no `animation.txt`, as older Android devices ship them.

use std::{
    collections::BinaryHeap,
    num::NonZeroU32,
    ops::RangeInclusive,
    path::{Path, PathBuf},
    time::Duration,
};

use super::{
    description::{Description, FrameArt, FrameLine, Name},
    lookup::{DESCRIPTION, Source},
};
use crate::{
    asset::{Asset, Kind},
    charger::Frame,
    diagnostic::{Diagnostic, Fault, Place},
    paths,
    picture::{Alpha, Png, limits::MAX_FRAMES, strip},
};

pub const STRIP: &str = "charger/battery_scale.png";
/// LineageOS and CyanogenMod play their own, and leave Android's beside it.
const STRIPS: [&str; 3] =
    ["charger/lineage_battery_scale.png", "charger/cm_battery_scale.png", STRIP];
const FRAME_TIME: Duration = Duration::from_millis(750);
const SIX_RANGES: [RangeInclusive<i32>; 6] = [0..=19, 0..=39, 0..=59, 0..=79, 80..=95, 0..=100];

pub fn has_frames(source: &Source) -> bool {
    find_strip(source).is_some() || !numbered_files(source).is_empty()
}

/// The description that the files of `source` imply.
pub fn describe(source: &Source) -> Result<Description, Diagnostic> {
    let place = Place::file(&source.root);
    let name = |file: &str| Name::png(file, place.clone());
    let (strip, arts) = match find_strip(source) {
        Some((file, asset)) => {
            let count = Png::open(&asset, Alpha::Flatten)
                .and_then(|png| png.frames_chunk()?.ok_or_else(strip::no_frames_chunk))
                .map_err(|fault| fault.in_file(asset.path()))?;
            (Some(name(file)), vec![FrameArt::Strip; count])
        }
        None => {
            (None, numbered_files(source).iter().map(|file| FrameArt::File(name(file))).collect())
        }
    };
    let count = arts.len();
    if count == 0 {
        return Err(no_theme(source).in_file(&source.root));
    } else if count > MAX_FRAMES {
        let message = format!("there are {count} frames, and the limit is {MAX_FRAMES}");
        return Err(Fault::new(message, "use fewer frames").in_file(&source.root));
    }
    let line = |(index, art)| {
        let frame = Frame::new(FRAME_TIME, levels(index, count));
        FrameLine { frame, art, place: place.clone() }
    };
    let frames = arts.into_iter().enumerate().map(line).collect();
    let cycles = NonZeroU32::new(3);
    Ok(Description { cycles, first_frame_repeats: 2, strip, frames, ..Description::default() })
}

fn find_strip(source: &Source) -> Option<(&'static str, Asset)> {
    STRIPS.into_iter().find_map(|file| Some((file, source.find(file)?)))
}

fn levels(index: usize, count: usize) -> RangeInclusive<i32> {
    match SIX_RANGES.get(index) {
        Some(range) if count == SIX_RANGES.len() => range.clone(),
        _ if index + 1 == count => 0..=100,
        _ => 0..=(100 * (index + 1)).div_ceil(count) as i32 - 1,
    }
}

/// `battery_N.png` or `batteryNN.png`, from the first folder that has any, in numeric order.
fn numbered_files(source: &Source) -> Vec<String> {
    let listed = |images: &Path, below: &str| {
        let numbered = |name: &str| {
            let digits = name.strip_prefix("battery")?.strip_suffix(".png")?;
            let number: u32 = digits.strip_prefix('_').unwrap_or(digits).parse().ok()?;
            Some((number, format!("{below}{name}")))
        };
        let paths = source.files.entries(&images.join(below));
        let found: BinaryHeap<_> =
            paths.iter().filter_map(|it| numbered(paths::name_of(it))).collect();
        found.into_sorted_vec().into_iter().map(|(_, file)| file).collect::<Vec<_>>()
    };
    let places = source.images.iter().flat_map(|images| [(images, "charger/"), (images, "")]);
    places
        .map(|(images, below)| listed(images, below))
        .find(|it| !it.is_empty())
        .unwrap_or_default()
}

/// The remedy, if the description is there under a name that Windows or macOS gave it.
pub fn misnamed_description(source: &Source) -> Option<String> {
    let mut lookalikes = [DESCRIPTION, "animation.txt.txt", "animation"].into_iter();
    let is_file = |path: &PathBuf| matches!(source.files.kind(path), Ok(Kind::File));
    let path = lookalikes
        .find_map(|name| source.ignoring_case(&source.root, Path::new(name)).filter(is_file))?;
    Some(format!("rename {} to {DESCRIPTION}", path.display()))
}

fn no_theme(source: &Source) -> Fault {
    let help = misnamed_description(source)
        .unwrap_or_else(|| "check the path, or start a theme with `offcharge new DIR`".to_owned());
    let message =
        format!("no theme here: found no {DESCRIPTION}, {STRIP} or charger/battery_N.png");
    Fault::new(message, help)
}
