//! Where in a theme a file goes that is dropped by itself.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::{
    authoring::file_names,
    engine::{
        paths::{self, has_extension},
        theme::{Source, source::DESCRIPTION},
    },
};

pub fn description_of(source: &Source) -> PathBuf {
    source.description.clone().unwrap_or_else(|| source.root.join(DESCRIPTION))
}

/// `used` are the files that the theme reads.
pub fn place_of(name: &Path, source: &Source, used: &[PathBuf]) -> Result<PathBuf> {
    if name == DESCRIPTION {
        return Ok(description_of(source));
    } else if !has_extension(name, &["png", "ttf", "otf"]) {
        bail!(
            "{} is no part of a theme: export a picture as PNG, an animation as an animated PNG, and a font as TTF or OTF",
            name.display()
        );
    }
    let mut namesakes = Vec::from_iter(used.iter().filter(|file| is_alike(file, name)).cloned());
    if namesakes.iter().any(|file| file.ends_with(name)) {
        namesakes.retain(|file| file.ends_with(name));
    }
    match &namesakes[..] {
        [] => Ok(new_place(name, source, used)),
        [only] => Ok(only.clone()),
        _ => bail!(
            "the theme has several files of that name ({}): change the one that you mean, and drop the whole folder",
            file_names::listing(&namesakes)
        ),
    }
}

/// To macOS and Windows, letter case makes no other name.
fn is_alike(file: &Path, name: &Path) -> bool {
    paths::name_of(file).to_lowercase() == paths::name_of(name).to_lowercase()
}

/// Beside the file whose name is most like its own, where a pattern would find it.
fn new_place(name: &Path, source: &Source, used: &[PathBuf]) -> PathBuf {
    let likeness = |file: &&PathBuf| {
        let letters = paths::name_of(file).chars().zip(paths::name_of(name).chars());
        letters.take_while(|(theirs, own)| theirs == own).count()
    };
    let art = used.iter().filter(|file| Some(*file) != source.description.as_ref());
    let folder = art.max_by_key(likeness).map_or(&*source.root, |file| paths::folder_of(file));
    let unused = source.ignoring_case(folder, name);
    let extension = name.extension().unwrap_or_default().to_ascii_lowercase();
    unused.unwrap_or_else(|| folder.join(name).with_extension(extension))
}
