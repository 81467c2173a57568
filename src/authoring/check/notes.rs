//! What was chosen, guessed or passed over. None of it is a fault, but it may not be what was meant.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use crate::{
    authoring::{
        file_formats, file_names, find_theme::import_command, list_files::canonical_path,
        load_theme,
    },
    engine::{
        diagnostic::{Diagnostics, Location, Problem, Severity},
        geometry::Size,
        image::AlphaMode,
        paths,
        theme::{
            ThemeSource, legacy,
            spec::{ANIMATION_TXT, FrameLine, ThemeSpec},
        },
    },
};

pub fn notes(description: &ThemeSpec, source: &ThemeSource, screens: &[Size]) -> Vec<String> {
    let mut notes = Vec::new();
    let is_as_named = |file: &Path| {
        [source.requested_path.clone(), source.requested_path.join(ANIMATION_TXT)]
            .contains(&file.to_owned())
    };
    match &source.animation_txt {
        Some(file) if source.is_builtin || is_as_named(file) => {}
        Some(file) => notes.push(format!("the description is {}", file.display())),
        None => notes.extend(guesses(description, source)),
    }
    let folders = Vec::from_iter(source.density_folders().map(|it| it.to_string_lossy()));
    if !folders.is_empty() {
        let folders = folders.join(", ");
        let note = |screen| format!("for a screen of {screen}, the density is that of {folders}");
        notes.extend(screens.iter().map(note));
    }
    notes
}

fn guesses(description: &ThemeSpec, source: &ThemeSource) -> [String; 2] {
    let names =
        description.strip.iter().chain(description.frames.iter().filter_map(FrameLine::file));
    let files =
        Vec::from_iter(names.filter_map(|it| Some(source.find(&it.name)?.path().to_owned())));
    let frames = match description.strip {
        Some(_) => format!("the {} of the strip", description.frames.len()),
        None => "the files".to_owned(),
    };
    let numbers = Vec::from_iter(legacy::numbered_files(source).iter().map(|it| it.0));
    let ranges = match description.frames.len() {
        _ if description.strip.is_none() && legacy::numbers_are_levels(&numbers) => {
            "each file's number is taken for its lowest level"
        }
        6 => "they are Android's own for 6 frames",
        _ => "the frames share the levels evenly",
    };
    [
        format!(
            "there is no {ANIMATION_TXT}, so the frames are {frames} {}",
            file_names::format_list(&files)
        ),
        format!("the ranges of levels are guessed: {ranges}"),
    ]
}

/// The pictures that lie where the theme's are looked for, and that it does not read.
pub fn unused(source: &ThemeSource, alpha: AlphaMode) -> Vec<PathBuf> {
    if source.is_builtin {
        return Vec::new();
    }
    let files = &*source.vfs;
    let names = load_theme::referenced_names(source, alpha);
    let used =
        Vec::from_iter(names.iter().filter_map(|name| Some(source.find(name)?.path().to_owned())));
    let beside_used = used.iter().map(|file| paths::parent(file).to_owned());
    let folders = source.candidate_paths("charger/").into_iter().chain(beside_used);
    let mut seen = BTreeSet::from_iter(used.iter().map(|file| canonical_path(files, file)));
    let mut pictures = Vec::from_iter(folders.flat_map(|folder| files.list(&folder)));
    pictures.retain(|path| {
        file_formats::is_media_file(&source.file(path.clone()))
            && !paths::file_name(path).starts_with('.')
            && seen.insert(canonical_path(files, path))
    });
    pictures.sort_by(|a, b| file_names::compare_paths(a, b));
    pictures
}

/// A vendor's own charger may play files that Android's knows nothing of, beside a strip that was left over.
pub fn check_rivals(
    description: &ThemeSpec,
    source: &ThemeSource,
    unused: &[PathBuf],
    report: &mut Diagnostics,
) {
    let is_rival = |series: &file_names::NumberedSeries| {
        let first = &series[0].1;
        series.len() > 2
            && file_names::names_battery(&*source.vfs, first)
            && !file_names::names_digits(first)
    };
    let rival =
        file_names::numbered_series(unused).into_iter().filter(is_rival).max_by_key(Vec::len);
    if let (None, Some(_), Some(series)) = (&source.animation_txt, &description.strip, rival) {
        let files = Vec::from_iter(series.into_iter().map(|(_, path)| path));
        let fault = Problem::new(
            format!(
                "the strip plays, but the device's own frames may be {}",
                file_names::format_range(&files)
            ),
            format!("compare with what {} makes", import_command(&source.root)),
        );
        report.add(&Location::file(&source.root), Severity::Warning, fault);
    }
}
