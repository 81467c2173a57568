//! Chooses the path in the open theme for a file that the user drops on the page without a folder.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::{
    authoring::file_names,
    engine::{
        image::outline_font::FONT_EXTENSIONS,
        paths::{self, has_extension},
        theme::{
            ThemeSource,
            spec::ANIMATION_TXT,
            strings::{STRINGS_FOLDER, StringsFile},
        },
        vfs::VfsFile,
    },
};

/// Two names with a shorter common start are not taken to belong together.
const MIN_COMMON_PREFIX: usize = 3;

/// Returns true if a theme can use a file of this name as it is.
pub fn is_theme_file(file: &VfsFile) -> bool {
    let name = file.path();
    name == ANIMATION_TXT
        || has_extension(name, &["png"])
        || has_extension(name, &FONT_EXTENSIONS)
        || StringsFile::from_file(file.clone()).is_some()
}

/// Returns the path of the theme's `animation.txt`. If the theme has none, returns where to create it.
pub fn animation_txt_path(source: &ThemeSource) -> PathBuf {
    source.animation_txt.clone().unwrap_or_else(|| source.root.join(ANIMATION_TXT))
}

/// Returns the path at which to store the dropped file `name`. `used_files` are the files that the theme
/// reads. If the theme has a file of the same name, its path is returned, so the dropped file replaces it.
pub fn destination(name: &Path, source: &ThemeSource, used_files: &[PathBuf]) -> Result<PathBuf> {
    if name == ANIMATION_TXT {
        return Ok(animation_txt_path(source));
    }
    if let Some(dropped) = StringsFile::from_file(source.file(name.to_owned())) {
        return Ok(strings_path(&dropped, source));
    }
    let mut matches = Vec::from_iter(
        used_files.iter().filter(|file| is_same_name_ignoring_case(file, name)).cloned(),
    );
    // An unused file of this name would be found instead of the dropped one, once a line names it.
    if matches.is_empty() {
        let folders =
            source.candidate_paths("").into_iter().chain(source.candidate_paths("charger/"));
        matches
            .extend(folders.filter_map(|folder| source.find_ignoring_case(&folder, name)).take(1));
    }
    // Prefer the files whose names also match in letter case.
    if matches.iter().any(|file| file.ends_with(name)) {
        matches.retain(|file| file.ends_with(name));
    }
    match &matches[..] {
        [] => Ok(path_for_new_file(name, source, used_files)),
        [only_match] => Ok(only_match.clone()),
        _ => bail!(
            "the theme has several files of that name ({}): choose one under “Files”, and click “Replace”",
            file_names::format_list(&matches)
        ),
    }
}

/// A dropped translation replaces the file of its language, or goes beside the other strings files.
fn strings_path(dropped: &StringsFile, source: &ThemeSource) -> PathBuf {
    let existing = source.strings_files();
    if let Some(same) = existing.iter().find(|file| file.language == dropped.language) {
        return same.file.path().to_owned();
    }
    match existing.first() {
        Some(other) => other.file.path().with_file_name(dropped.file.path()),
        None => source.root.join(STRINGS_FOLDER).join(dropped.file.path()),
    }
}

/// Compares file names without letter case, as macOS and Windows do.
fn is_same_name_ignoring_case(file: &Path, name: &Path) -> bool {
    paths::file_name(file).to_lowercase() == paths::file_name(name).to_lowercase()
}

/// Puts a new file in the folder of the used file whose name shares the longest prefix with `name`, so that
/// a pattern such as `flow_*` finds both.
fn path_for_new_file(name: &Path, source: &ThemeSource, used_files: &[PathBuf]) -> PathBuf {
    let common_prefix_length = |file: &&PathBuf| {
        let pairs = paths::file_name(file).chars().zip(paths::file_name(name).chars());
        pairs.take_while(|(a, b)| a == b).count()
    };
    let images_and_fonts = used_files.iter().filter(|file| {
        Some(*file) != source.animation_txt.as_ref() && !has_extension(file, &["txt"])
    });
    // A file in any other folder is found only by a name that includes the folder.
    let is_searched =
        |file: &&PathBuf| source.image_folders.iter().any(|folder| folder == paths::parent(file));
    let candidates = images_and_fonts.filter(|file| {
        common_prefix_length(file) >= MIN_COMMON_PREFIX
            || is_searched(file)
            || paths::parent(file).ends_with("charger")
    });
    let folder = match candidates.max_by_key(common_prefix_length) {
        Some(most_similar) => paths::parent(most_similar),
        None => &source.root,
    };
    if let Some(unused_file) = source.find_ignoring_case(folder, name) {
        return unused_file;
    }
    let extension = name.extension().unwrap_or_default().to_ascii_lowercase();
    folder.join(name).with_extension(extension)
}
