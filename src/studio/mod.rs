//! The tools for a desk. None of this is in the device build, and none of it acts on the machine.

pub mod animate;
mod artwork;
mod baking;
pub mod check;
pub mod comparing;
pub mod destination;
mod drawing;
pub mod expecting;
pub mod export;
mod fields;
pub mod film;
mod frames;
pub mod handset;
pub mod import;
mod lineup;
pub mod opening;
pub mod output;
pub mod pretend;
pub mod preview;
mod progress;
pub mod scaffold;
pub mod script;
mod seal;
mod setup;
pub mod sheet;
pub mod simulate;
pub mod staging;
mod stopwatch;
pub mod strips;
mod verify;

use std::{collections::BTreeSet, path::PathBuf};

pub use setup::Setup;

use crate::{
    charger::Picture,
    config::Settings,
    diagnostic::Report,
    picture::Alpha,
    theme::{self, Source, Theme, loader},
};

impl From<&Settings> for Setup {
    fn from(settings: &Settings) -> Self {
        Self {
            policy: settings.policy,
            supplies: settings.supplies.clone(),
            alpha: settings.alpha,
            rotation: settings.rotation.unwrap_or_default(),
            framing: settings.framing,
            pixel_format: settings.pixel_format,
        }
    }
}

/// A theme and the faults that it plays in spite of, or those that keep it from playing.
pub type Loaded = Result<(Theme, Report), Report>;

/// Loads a theme and decodes all of it, so that no fault is left to show up later.
pub fn load_whole(source: &Source, alpha: Alpha) -> Loaded {
    opening::require_theme(source)?;
    let (mut theme, mut report) = Theme::load(source, alpha)?;
    verify::all(&mut theme, &mut report);
    report.merge_alike();
    if report.is_fatal() { Err(report) } else { Ok((theme, report)) }
}

/// The names, below an images folder, that a theme may be read from. Patterns are among them.
fn names_of(source: &Source, alpha: Alpha) -> BTreeSet<String> {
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
