//! Finding the theme that a user names, or saying what is there in its place.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{file_formats, file_names, list_files::list_recursive, shell::shell_quoted};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    paths::{self, has_extension},
    theme::{ThemeSource, legacy, spec::ANIMATION_TXT},
    vfs::{EntryType, Vfs, VfsFile},
};

/// A file of art that no theme can hold is not taken for a description.
pub fn find(
    files: Rc<dyn Vfs>,
    path: Option<&Path>,
    screen: Size,
) -> Result<ThemeSource, Diagnostic> {
    let is_other = |path: &&Path| {
        files.is_type(EntryType::File, path) && !has_extension(path, &["png", "txt"])
    };
    if let Some(path) = path.filter(is_other) {
        let file = VfsFile::new(Rc::clone(&files), path.to_owned());
        if let Some(format) = file_formats::unsupported_format(&file) {
            return Err(no_theme(&format!("this is {}", format.name), format.remedy).in_file(path));
        } else if file_formats::has_supported_extension(path) {
            return Err(picture_alone(&file).in_file(path));
        }
    }
    ThemeSource::discover(files, path, screen)
}

/// Whether `source` has a description or frames.
pub fn is_theme(source: &ThemeSource) -> bool {
    source.animation_txt.is_some()
        || legacy::has_frames(source)
        || legacy::misnamed_animation_txt(source).is_some()
}

pub fn check_is_theme(source: &ThemeSource) -> Result<(), Diagnostic> {
    if is_theme(source) {
        return Ok(());
    }
    let asked = &source.requested_path;
    let is_picture = has_extension(asked, &["png"]) && source.vfs.is_type(EntryType::File, asked);
    let fault =
        if is_picture { picture_alone(&source.file(asked.clone())) } else { instead_in(source) };
    Err(fault.in_file(asked))
}

fn no_theme(sight: &str, help: impl Into<String>) -> Problem {
    Problem::new(format!("no theme here: {sight}"), help)
}

pub fn import_command(source: &Path) -> String {
    format!("`offcharge import {} --out my-theme`", shell_quoted(source))
}

fn picture_alone(file: &VfsFile) -> Problem {
    let kind = match file_formats::detect(file) {
        Ok(format) => format!("{format:?}").to_uppercase(),
        Err(fault) => return no_theme(&fault.message, fault.help),
    };
    no_theme(
        &format!("this is one {kind} file"),
        format!("make a theme of it with {}", import_command(file.path())),
    )
}

fn instead_in(source: &ThemeSource) -> Problem {
    let folder = &source.root;
    let files = list_recursive(&*source.vfs, folder);
    let having = |is_wanted: &dyn Fn(&PathBuf) -> bool| {
        Vec::from_iter(files.iter().filter(|path| is_wanted(path)).cloned())
    };
    let found = |files: &[PathBuf]| {
        format!("found no {ANIMATION_TXT} of its own, but {}", file_names::format_list(files))
    };

    let themes = having(&|path| path.ends_with(ANIMATION_TXT));
    let pictures = having(&|path| file_formats::has_supported_extension(path));
    let foreign = files.iter().find_map(|path| {
        Some((
            paths::file_name(path),
            file_formats::unsupported_format(&source.file(path.clone()))?,
        ))
    });
    match (themes.first(), foreign) {
        (Some(first), _) => {
            no_theme(&found(&themes), format!("name one theme, such as {}", shell_quoted(first)))
        }
        _ if !pictures.is_empty() => no_theme(
            &found(&pictures),
            format!("make a theme of them with {}", import_command(folder)),
        ),
        (_, Some((name, format))) => {
            no_theme(&found(&files), format!("{name} is {}: {}", format.name, format.remedy))
        }
        _ => {
            let sight = if files.is_empty() { "found no files".to_owned() } else { found(&files) };
            no_theme(&sight, "check the path, or start a theme with `offcharge new DIR`")
        }
    }
}
