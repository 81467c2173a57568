//! Tells the user which files were chosen or ignored, and which values were guessed.
//! These are not errors, but they may not be what the designer intended.

use std::{collections::BTreeSet, path::PathBuf};

use crate::{
    authoring::{
        file_formats, file_names,
        find_theme::import_command,
        list_files::{canonical_path, list_recursive},
        load_theme,
    },
    engine::{
        diagnostic::{Diagnostics, Location, Problem, Severity},
        geometry::Size,
        image::AlphaMode,
        paths,
        theme::{
            DEFAULT_SCREEN, ThemeSource,
            spec::{ANIMATION_TXT, FrameLine, ThemeSpec},
            without_animation_txt,
        },
    },
};

/// Returns notes on which `animation.txt` and which density folders (such as `xhdpi`) are used, or on what
/// was guessed.
pub fn discovery_notes(spec: &ThemeSpec, source: &ThemeSource, screens: &[Size]) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(path) = &source.animation_txt {
        let is_requested =
            *path == source.requested_path || *path == source.requested_path.join(ANIMATION_TXT);
        if !source.is_builtin && !is_requested {
            notes.push(format!("the theme is read from {}", path.display()));
        }
    } else {
        notes.extend(legacy_theme_notes(spec, source));
    }
    let folders = Vec::from_iter(source.density_folders().map(|folder| folder.to_string_lossy()));
    if !folders.is_empty() {
        let folders = folders.join(", ");
        for screen in screens {
            notes.push(format!(
                "for a screen of {screen}, the chosen density folders are {folders}"
            ));
        }
    }
    notes
}

/// Describes the frames and level ranges that were guessed for a theme with no `animation.txt`.
fn legacy_theme_notes(spec: &ThemeSpec, source: &ThemeSource) -> [String; 2] {
    let mut paths = Vec::new();
    for file_ref in spec.strip.iter().chain(spec.frames.iter().filter_map(FrameLine::file)) {
        if let Some(file) = source.find(&file_ref.name) {
            paths.push(file.path().to_owned());
        }
    }
    let frames = match spec.strip {
        Some(_) => format!("the {} frames are taken from the multi-frame PNG", spec.frames.len()),
        None => "the frames are the files".to_owned(),
    };
    let numbers = Vec::from_iter(
        without_animation_txt::numbered_files(source).iter().map(|(number, _)| *number),
    );
    let ranges = if spec.strip.is_none() && without_animation_txt::numbers_are_levels(&numbers) {
        "the number in each file name is used as that frame's lowest level"
    } else if spec.frames.len() == 6 {
        "Android's default ranges for 6 frames are used"
    } else {
        "the levels are divided evenly among the frames"
    };
    [
        format!("there is no {ANIMATION_TXT}, so {frames} {}", file_names::format_list(&paths)),
        format!("the level ranges are guessed: {ranges}"),
    ]
}

/// Returns the media files in the theme's image folders that the theme does not use.
pub fn unused_files(source: &ThemeSource, alpha: AlphaMode) -> Vec<PathBuf> {
    if source.is_builtin {
        return Vec::new();
    }
    let vfs = &*source.vfs;
    let names = load_theme::referenced_names(source, alpha);
    let used =
        Vec::from_iter(names.iter().filter_map(|name| Some(source.find(name)?.path().to_owned())));
    let mut folders = source.candidate_paths("charger/");
    folders.extend(used.iter().map(|path| paths::parent(path).to_owned()));
    let mut listed_folders = BTreeSet::new();
    folders.retain(|folder| listed_folders.insert(folder.clone()));
    let mut seen = BTreeSet::from_iter(used.iter().map(|path| canonical_path(vfs, path)));
    let mut unused = Vec::new();
    for path in folders.iter().flat_map(|folder| vfs.list(folder)) {
        if !file_formats::is_media_file(&source.file(path.clone()))
            || paths::file_name(&path).starts_with('.')
        {
            continue;
        }
        let is_new = seen.insert(canonical_path(vfs, &path));
        if is_new {
            unused.push(path);
        }
    }
    if !unused.is_empty() {
        let used_elsewhere = files_of_other_densities(source, alpha);
        unused.retain(|path| !used_elsewhere.contains(&canonical_path(vfs, path)));
    }
    unused.sort_by(|a, b| file_names::compare_paths(a, b));
    unused
}

/// Returns the files that the `animation.txt` of another screen density may use.
fn files_of_other_densities(source: &ThemeSource, alpha: AlphaMode) -> BTreeSet<PathBuf> {
    let mut files = BTreeSet::new();
    for path in list_recursive(&*source.vfs, &source.root) {
        if path.ends_with(ANIMATION_TXT)
            && Some(&path) != source.animation_txt.as_ref()
            && let Ok(other) =
                ThemeSource::discover(source.vfs.clone(), Some(&path), DEFAULT_SCREEN)
            && source.vfs.is_same_file(&other.root, &source.root)
        {
            // The nearest density is chosen separately for `animation.txt` and for the images.
            for name in load_theme::referenced_names(&other, alpha) {
                let found = [other.find(&name), source.find(&name)].into_iter().flatten();
                files.extend(found.map(|file| canonical_path(&*source.vfs, file.path())));
            }
        }
    }
    files
}

/// Warns if a theme with no `animation.txt` plays a multi-frame PNG strip while numbered battery images are
/// unused. A vendor's charger may play those images, and the strip may be only a leftover from stock Android.
pub fn check_unused_vendor_frames(
    spec: &ThemeSpec,
    source: &ThemeSource,
    unused: &[PathBuf],
    diagnostics: &mut Diagnostics,
) {
    if source.animation_txt.is_some() || spec.strip.is_none() {
        return;
    }
    let looks_like_frames = |series: &file_names::NumberedSeries| {
        let first = &series[0].1;
        series.len() > 2
            && file_names::has_battery_name(&*source.vfs, first)
            && !file_names::has_digit_name(first)
    };
    let candidates = file_names::numbered_series(unused).into_iter().filter(looks_like_frames);
    let Some(series) = candidates.max_by_key(Vec::len) else { return };
    let paths = Vec::from_iter(series.into_iter().map(|(_, path)| path));
    let problem = Problem::new(
        format!(
            "the multi-frame PNG is played, but the vendor's charger may play these unused files instead: {}",
            file_names::format_range(&paths)
        ),
        format!("run {} and compare the two themes", import_command(&source.root)),
    );
    diagnostics.add(&Location::file(&source.root), Severity::Warning, problem);
}
