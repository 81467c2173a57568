//! Where in a theme a file goes that is dropped by itself.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::{
    authoring::file_names,
    engine::{
        paths::{self, has_extension},
        theme::{ThemeSource, spec::ANIMATION_TXT},
    },
};

pub fn description_of(source: &ThemeSource) -> PathBuf {
    source.animation_txt.clone().unwrap_or_else(|| source.root.join(ANIMATION_TXT))
}

/// `used` are the files that the theme reads.
pub fn place_of(name: &Path, source: &ThemeSource, used: &[PathBuf]) -> Result<PathBuf> {
    if name == ANIMATION_TXT {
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
            file_names::format_list(&namesakes)
        ),
    }
}

/// To macOS and Windows, letter case makes no other name.
fn is_alike(file: &Path, name: &Path) -> bool {
    paths::file_name(file).to_lowercase() == paths::file_name(name).to_lowercase()
}

/// Beside the file whose name is most like its own, where a pattern would find it.
fn new_place(name: &Path, source: &ThemeSource, used: &[PathBuf]) -> PathBuf {
    let likeness = |file: &&PathBuf| {
        let letters = paths::file_name(file).chars().zip(paths::file_name(name).chars());
        letters.take_while(|(theirs, own)| theirs == own).count()
    };
    let art = used.iter().filter(|file| Some(*file) != source.animation_txt.as_ref());
    let folder = art.max_by_key(likeness).map_or(&*source.root, |file| paths::parent(file));
    let unused = source.find_ignoring_case(folder, name);
    let extension = name.extension().unwrap_or_default().to_ascii_lowercase();
    unused.unwrap_or_else(|| folder.join(name).with_extension(extension))
}
