//! A theme as a desk wants it: all decoded at once, and its files known.

use std::{collections::BTreeSet, path::PathBuf};

use super::{find_theme, verify};
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::Diagnostics,
    image::AlphaMode,
    theme::{self, Theme, ThemeSource, loader},
};

/// A theme and the faults that it plays in spite of, or those that keep it from playing.
pub type LoadResult = Result<(Theme, Diagnostics), Diagnostics>;

/// Loads a theme and decodes all of it, so that no fault is left to show up later.
pub fn load_and_verify(source: &ThemeSource, alpha: AlphaMode) -> LoadResult {
    find_theme::check_is_theme(source)?;
    let (mut theme, mut report) = Theme::load(source, alpha)?;
    verify::decode_all(&mut theme, &mut report);
    report.merge_similar();
    if report.is_fatal() { Err(report) } else { Ok((theme, report)) }
}

/// The names, below an images folder, that a theme may be read from. Patterns are among them.
pub fn referenced_names(source: &ThemeSource, alpha: AlphaMode) -> BTreeSet<String> {
    let description =
        theme::read_spec(source, alpha, &mut Diagnostics::default()).unwrap_or_default();
    let defaults = description.special_pictures[SpecialPicture::Fail as usize]
        .is_none()
        .then(|| loader::DEFAULT_FAIL.to_owned());
    let matched = description.patterns().flat_map(|it| source.expand(it).unwrap_or_default());
    let written = description.file_refs().chain(description.patterns()).cloned();
    written.chain(matched).map(|name| name.name).chain(defaults).collect()
}

/// The files that a theme is read from, with or without `lenient_png`.
pub fn referenced_files(source: &ThemeSource) -> Vec<PathBuf> {
    if source.is_builtin {
        return Vec::new();
    }
    let names =
        [AlphaMode::Reject, AlphaMode::Flatten].map(|alpha| referenced_names(source, alpha));
    let assets = BTreeSet::from_iter(names.iter().flatten())
        .into_iter()
        .filter_map(|name| source.find(name));
    assets.map(|asset| asset.path().to_owned()).chain(source.animation_txt.clone()).collect()
}
