//! Loads a theme for the authoring tools, which decode all images at once, and lists the files that it uses.

use std::{collections::BTreeSet, path::PathBuf};

use super::{decode_check, find_theme};
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::Diagnostics,
    image::AlphaMode,
    paths,
    theme::{
        self, Theme, ThemeSource, file_lookup::FolderListings, loader, strings::STRINGS_FOLDER,
    },
};

/// `Ok` holds the theme and its non-fatal diagnostics. `Err` holds the diagnostics if one of them is fatal.
pub type LoadResult = Result<(Theme, Diagnostics), Diagnostics>;

/// Loads a theme and decodes all its images and fonts, so that no error can appear later.
pub fn load_and_verify(source: &ThemeSource, alpha: AlphaMode) -> LoadResult {
    find_theme::check_is_theme(source)?;
    let (mut theme, mut diagnostics) = Theme::load(source, alpha)?;
    decode_check::decode_all(&mut theme, &mut diagnostics);
    diagnostics.merge_similar();
    if diagnostics.is_fatal() { Err(diagnostics) } else { Ok((theme, diagnostics)) }
}

/// Returns the file names and patterns that the theme refers to, relative to its image folder.
pub fn referenced_names(source: &ThemeSource, alpha: AlphaMode) -> BTreeSet<String> {
    let spec = theme::read_spec(source, alpha, &mut Diagnostics::default()).unwrap_or_default();
    let mut names = BTreeSet::from_iter(spec.file_refs().map(|file_ref| file_ref.name.clone()));
    let mut listings = FolderListings::default();
    for pattern in spec.patterns() {
        names.insert(pattern.name.clone());
        let matches = source.expand_pattern(pattern, &mut listings).unwrap_or_default();
        names.extend(matches.into_iter().map(|file_ref| file_ref.name));
    }
    if spec.keys().next().is_some() {
        names.insert(format!("{STRINGS_FOLDER}/default.txt"));
        for strings in source.strings_files() {
            names.insert(format!("{STRINGS_FOLDER}/{}", paths::file_name(strings.file.path())));
        }
    }
    if spec.special_pictures[SpecialPicture::Fail as usize].is_none() {
        names.insert(loader::DEFAULT_FAIL_IMAGE.to_owned());
    }
    names
}

/// Returns the paths of all files that the theme reads, whether the `lenient_png` setting is on or off.
pub fn referenced_files(source: &ThemeSource) -> Vec<PathBuf> {
    if source.is_builtin {
        return Vec::new();
    }
    let mut names = referenced_names(source, AlphaMode::Reject);
    names.extend(referenced_names(source, AlphaMode::Flatten));
    let files = names.iter().filter_map(|name| source.find(name));
    let mut paths = Vec::from_iter(files.map(|file| file.path().to_owned()));
    if let Some(animation_txt) = &source.animation_txt {
        paths.push(animation_txt.clone());
    }
    paths
}
