//! A theme as a desk wants it: all decoded at once, and its files known.

use std::{collections::BTreeSet, path::PathBuf};

use super::{find_theme, verify};
use crate::engine::{
    charger::Picture,
    diagnostic::Report,
    image::Alpha,
    theme::{self, Source, Theme, loader},
};

/// A theme and the faults that it plays in spite of, or those that keep it from playing.
pub type Loaded = Result<(Theme, Report), Report>;

/// Loads a theme and decodes all of it, so that no fault is left to show up later.
pub fn load_whole(source: &Source, alpha: Alpha) -> Loaded {
    find_theme::require_theme(source)?;
    let (mut theme, mut report) = Theme::load(source, alpha)?;
    verify::all(&mut theme, &mut report);
    report.merge_alike();
    if report.is_fatal() { Err(report) } else { Ok((theme, report)) }
}

/// The names, below an images folder, that a theme may be read from. Patterns are among them.
pub fn names_of(source: &Source, alpha: Alpha) -> BTreeSet<String> {
    let description = theme::describe(source, alpha, &mut Report::default()).unwrap_or_default();
    let defaults = description.pictures[Picture::Fail as usize]
        .is_none()
        .then(|| loader::DEFAULT_FAIL.to_owned());
    let matched = description.patterns().flat_map(|it| source.expand(it).unwrap_or_default());
    let written = description.names().chain(description.patterns()).cloned();
    written.chain(matched).map(|name| name.file).chain(defaults).collect()
}

/// The files that a theme is read from, with or without `lenient_png`.
pub fn files_of(source: &Source) -> Vec<PathBuf> {
    if source.is_builtin {
        return Vec::new();
    }
    let names = [Alpha::Refuse, Alpha::Flatten].map(|alpha| names_of(source, alpha));
    let assets = BTreeSet::from_iter(names.iter().flatten())
        .into_iter()
        .filter_map(|name| source.find(name));
    assets.map(|asset| asset.path().to_owned()).chain(source.description.clone()).collect()
}
