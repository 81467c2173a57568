//! Selects and orders the files that `pack` puts into a strip (Android's single PNG that holds all frames).

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::{
    authoring::{
        file_names::{self, ImageRole},
        strip_frames::read_frames_chunk,
    },
    engine::paths::{self, has_extension},
    host::disk,
};

/// Expands the files and folders in `arguments` to a list of frame files. `out` is the strip to be written.
pub fn collect_frames(arguments: &[PathBuf], out: &Path) -> Result<Vec<PathBuf>> {
    let mut arguments = arguments.to_vec();
    if is_misordered_by_shell(&arguments) {
        arguments.sort_by(|a, b| file_names::compare_paths(a, b));
        log::warn!(
            "the shell sorted these files with 10 before 2, so they are packed in numeric order: {}",
            file_names::format_range(&arguments)
        );
    }
    let mut inputs = Vec::new();
    for path in &arguments {
        if path.is_dir() {
            inputs.extend(frames_in_folder(path, out)?);
            continue;
        }
        if arguments.len() > 1 && file_names::guess_role(path) == Some(ImageRole::Fail) {
            log::warn!(
                "{} is packed as a frame, although its name suggests the `fail` picture",
                path.display()
            );
        }
        inputs.push(path.clone());
    }
    Ok(inputs)
}

/// Returns true if `paths` look like an expanded shell wildcard that put 10 before 2.
/// A shell sorts either by bytes or by its locale, which ignores case and punctuation.
fn is_misordered_by_shell(paths: &[PathBuf]) -> bool {
    let text = |path: &PathBuf| path.to_string_lossy().into_owned();
    let locale_key =
        |path: &PathBuf| text(path).to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    let without_digits = |path: &PathBuf| text(path).replace(|c: char| c.is_ascii_digit(), "");
    let number_decreases = |[a, b]: &[PathBuf; 2]| {
        without_digits(a) == without_digits(b) && file_names::compare_paths(a, b).is_gt()
    };
    let is_in_shell_order = paths.is_sorted_by(|a, b| text(a) < text(b))
        || paths.is_sorted_by(|a, b| locale_key(a) < locale_key(b));
    is_in_shell_order && paths.array_windows().any(number_decreases)
}

/// Returns the frame files of `folder` in natural order (2 before 10). It skips hidden files, full-screen
/// images such as `fail` or `low`, and a strip that an earlier run wrote to `out`.
fn frames_in_folder(folder: &Path, out: &Path) -> Result<Vec<PathBuf>> {
    let is_strip = |path: &Path| matches!(read_frames_chunk(&disk::file(path)), Ok(Some(_)));
    let mut paths = disk::list(folder).unwrap_or_default();
    paths.retain(|path| has_extension(path, &["png"]) && !paths::file_name(path).starts_with('.'));
    paths.retain(|path| !(disk::is_same_file(path, out) && is_strip(path)));
    paths.sort_by(|a, b| paths::natural_order(paths::file_name(a), paths::file_name(b)));

    let without_role =
        Vec::from_iter(paths.iter().filter(|path| file_names::guess_role(path).is_none()).cloned());
    let has_numbered_series = !file_names::numbered_series(&without_role).is_empty();
    let is_frame = |path: &PathBuf| match file_names::guess_role(path) {
        // In many battery animations, the image named `full` is the last frame.
        Some(ImageRole::Full) => true,
        Some(ImageRole::Fail) if !without_role.is_empty() => false,
        Some(_) => !has_numbered_series,
        None => {
            !has_numbered_series || file_names::stem(path).contains(|c: char| c.is_ascii_digit())
        }
    };
    let (mut frames, skipped): (Vec<_>, Vec<_>) = paths.into_iter().partition(is_frame);
    // Move the `full` image behind the numbered frames.
    frames.sort_by_key(|path| {
        has_numbered_series && file_names::guess_role(path) == Some(ImageRole::Full)
    });
    if frames.is_empty() {
        bail!(
            "there is no PNG file in {}; to export a theme, give --out a folder",
            folder.display()
        );
    }
    if !skipped.is_empty() {
        log::warn!(
            "skipped files that are not named like frames: {}",
            file_names::format_list(&skipped)
        );
    }
    Ok(frames)
}
