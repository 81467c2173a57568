//! Which files go into a strip, and in which order.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::{
    authoring::file_names::{self, ImageRole},
    engine::{
        image::{AlphaMode, PngDecoder},
        paths::{self, has_extension},
    },
    host::disk,
};

/// `given` are files and folders, and `out` is the strip to be.
pub fn collect_frames(given: &[PathBuf], out: &Path) -> Result<Vec<PathBuf>> {
    let mut given = given.to_vec();
    if is_misordered_by_shell(&given) {
        given.sort_by(|a, b| file_names::compare_paths(a, b));
        log::warn!(
            "these names are in a shell's order, with 10 before 2, so they are put in numeric order: {}",
            file_names::format_range(&given)
        );
    }
    let mut inputs = Vec::new();
    for path in &given {
        if path.is_dir() {
            inputs.extend(frames_in(path, out)?);
            continue;
        } else if given.len() > 1 && file_names::role(path) == Some(ImageRole::Fail) {
            log::warn!(
                "{} is taken as a frame, though it is named as the fail picture",
                path.display()
            );
        }
        inputs.push(path.clone());
    }
    Ok(inputs)
}

/// A shell sorts by bytes, or by its locale, which passes over case and punctuation.
fn is_misordered_by_shell(paths: &[PathBuf]) -> bool {
    let text = |path: &PathBuf| path.to_string_lossy().into_owned();
    let letters =
        |path: &PathBuf| text(path).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let without_digits = |path: &PathBuf| text(path).replace(|c: char| c.is_ascii_digit(), "");
    let falls = |[a, b]: &[PathBuf; 2]| {
        without_digits(a) == without_digits(b) && file_names::compare_paths(a, b).is_gt()
    };
    let is_sorted = paths.is_sorted_by(|a, b| text(a) < text(b))
        || paths.is_sorted_by(|a, b| letters(a) < letters(b));
    is_sorted && paths.array_windows().any(falls)
}

/// In natural order, without hidden files, special pictures, and the strip of an earlier run.
fn frames_in(folder: &Path, out: &Path) -> Result<Vec<PathBuf>> {
    let is_strip = |path: &Path| frames_chunk_of(path).flatten().is_some();
    let mut paths = disk::list(folder).unwrap_or_default();
    paths.retain(|path| has_extension(path, &["png"]) && !paths::file_name(path).starts_with('.'));
    paths.retain(|path| !(disk::is_same_file(path, out) && is_strip(path)));
    paths.sort_by(|a, b| paths::natural_order(paths::file_name(a), paths::file_name(b)));

    let plain =
        Vec::from_iter(paths.iter().filter(|path| file_names::role(path).is_none()).cloned());
    let has_series = !file_names::numbered_series(&plain).is_empty();
    let is_frame = |path: &PathBuf| match file_names::role(path) {
        // It is the last step of many a battery.
        Some(ImageRole::Full) => true,
        Some(ImageRole::Fail) if !plain.is_empty() => false,
        Some(_) => !has_series,
        None => !has_series || file_names::stem(path).contains(|c: char| c.is_ascii_digit()),
    };
    let (mut frames, others): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_frame);
    frames.sort_by_key(|path| has_series && file_names::role(path) == Some(ImageRole::Full));
    if frames.is_empty() {
        bail!(
            "there is no PNG file in {}; to export a theme, give --out a folder",
            folder.display()
        );
    } else if !others.is_empty() {
        log::warn!("left out what is not named as a frame: {}", file_names::format_list(&others));
    }
    Ok(frames)
}

/// `None` if this is no PNG.
pub fn frames_chunk_of(path: &Path) -> Option<Option<usize>> {
    PngDecoder::open(&disk::file(path), AlphaMode::Flatten).and_then(|png| png.frame_count()).ok()
}
