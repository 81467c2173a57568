//! What was chosen, guessed or passed over. None of it is a fault, but it may not be what was meant.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

use crate::{
    authoring::{
        file_formats, file_names, find_theme::import_line, list_files::identity, load_theme,
    },
    engine::{
        diagnostic::{Fault, Place, Report, Severity},
        geometry::Size,
        image::Alpha,
        paths,
        theme::{
            Source, legacy,
            source::DESCRIPTION,
            spec::{Description, FrameLine},
        },
    },
};

pub fn notes(description: &Description, source: &Source, screens: &[Size]) -> Vec<String> {
    let mut notes = Vec::new();
    let is_as_named = |file: &Path| {
        [source.asked.clone(), source.asked.join(DESCRIPTION)].contains(&file.to_owned())
    };
    match &source.description {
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

fn guesses(description: &Description, source: &Source) -> [String; 2] {
    let names =
        description.strip.iter().chain(description.frames.iter().filter_map(FrameLine::name));
    let files =
        Vec::from_iter(names.filter_map(|it| Some(source.find(&it.file)?.path().to_owned())));
    let frames = match description.strip {
        Some(_) => format!("the {} of the strip", description.frames.len()),
        None => "the files".to_owned(),
    };
    let numbers = Vec::from_iter(legacy::numbered_files(source).iter().map(|it| it.0));
    let ranges = match description.frames.len() {
        _ if description.strip.is_none() && legacy::are_levels(&numbers) => {
            "each file's number is taken for its lowest level"
        }
        6 => "they are Android's own for 6 frames",
        _ => "the frames share the levels evenly",
    };
    [
        format!(
            "there is no {DESCRIPTION}, so the frames are {frames} {}",
            file_names::listing(&files)
        ),
        format!("the ranges of levels are guessed: {ranges}"),
    ]
}

/// The pictures that lie where the theme's are looked for, and that it does not read.
pub fn unused(source: &Source, alpha: Alpha) -> Vec<PathBuf> {
    if source.is_builtin {
        return Vec::new();
    }
    let files = &*source.files;
    let names = load_theme::names_of(source, alpha);
    let used =
        Vec::from_iter(names.iter().filter_map(|name| Some(source.find(name)?.path().to_owned())));
    let beside_used = used.iter().map(|file| paths::folder_of(file).to_owned());
    let folders = source.paths_of("charger/").into_iter().chain(beside_used);
    let mut seen = BTreeSet::from_iter(used.iter().map(|file| identity(files, file)));
    let mut pictures = Vec::from_iter(folders.flat_map(|folder| files.entries(&folder)));
    pictures.retain(|path| {
        file_formats::is_art(&source.asset(path.clone()))
            && !paths::name_of(path).starts_with('.')
            && seen.insert(identity(files, path))
    });
    pictures.sort_by(|a, b| file_names::order(a, b));
    pictures
}

/// A vendor's own charger may play files that Android's knows nothing of, beside a strip that was left over.
pub fn check_rivals(
    description: &Description,
    source: &Source,
    unused: &[PathBuf],
    report: &mut Report,
) {
    let is_rival = |series: &file_names::Series| {
        let first = &series[0].1;
        series.len() > 2
            && file_names::is_of_a_battery(&*source.files, first)
            && !file_names::is_of_digits(first)
    };
    let rival = file_names::series(unused).into_iter().filter(is_rival).max_by_key(Vec::len);
    if let (None, Some(_), Some(series)) = (&source.description, &description.strip, rival) {
        let files = Vec::from_iter(series.into_iter().map(|(_, path)| path));
        let fault = Fault::new(
            format!(
                "the strip plays, but the device's own frames may be {}",
                file_names::span(&files)
            ),
            format!("compare with what {} makes", import_line(&source.root)),
        );
        report.add(&Place::file(&source.root), Severity::Warning, fault);
    }
}
