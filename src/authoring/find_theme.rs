//! Finding the theme that a user names, or saying what is there in its place.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{file_formats, file_names, list_files::walk, png_writer::quoted};
use crate::engine::{
    diagnostic::{Diagnostic, Fault},
    geometry::Size,
    paths::{self, has_extension},
    theme::{Source, legacy, source::DESCRIPTION},
    vfs::{Asset, Files, Kind},
};

/// A file of art that no theme can hold is not taken for a description.
pub fn find(files: Rc<dyn Files>, path: Option<&Path>, screen: Size) -> Result<Source, Diagnostic> {
    let is_other =
        |path: &&Path| files.has(Kind::File, path) && !has_extension(path, &["png", "txt"]);
    if let Some(path) = path.filter(is_other) {
        let file = Asset::new(Rc::clone(&files), path.to_owned());
        if let Some(format) = file_formats::foreign(&file) {
            return Err(no_theme(&format!("this is {}", format.name), format.remedy).in_file(path));
        } else if file_formats::is_named_readable(path) {
            return Err(picture_alone(&file).in_file(path));
        }
    }
    Source::named(files, path, screen)
}

/// Whether `source` has a description or frames.
pub fn is_theme(source: &Source) -> bool {
    source.description.is_some()
        || legacy::has_frames(source)
        || legacy::misnamed_description(source).is_some()
}

pub fn require_theme(source: &Source) -> Result<(), Diagnostic> {
    if is_theme(source) {
        return Ok(());
    }
    let asked = &source.asked;
    let is_picture = has_extension(asked, &["png"]) && source.files.has(Kind::File, asked);
    let fault =
        if is_picture { picture_alone(&source.asset(asked.clone())) } else { instead_in(source) };
    Err(fault.in_file(asked))
}

fn no_theme(sight: &str, help: impl Into<String>) -> Fault {
    Fault::new(format!("no theme here: {sight}"), help)
}

pub fn import_line(source: &Path) -> String {
    format!("`offcharge import {} --out my-theme`", quoted(source))
}

fn picture_alone(file: &Asset) -> Fault {
    let kind = match file_formats::of(file) {
        Ok(format) => format!("{format:?}").to_uppercase(),
        Err(fault) => return no_theme(&fault.message, fault.help),
    };
    no_theme(
        &format!("this is one {kind} file"),
        format!("make a theme of it with {}", import_line(file.path())),
    )
}

fn instead_in(source: &Source) -> Fault {
    let folder = &source.root;
    let files = walk(&*source.files, folder);
    let having = |is_wanted: &dyn Fn(&PathBuf) -> bool| {
        Vec::from_iter(files.iter().filter(|path| is_wanted(path)).cloned())
    };
    let found = |files: &[PathBuf]| {
        format!("found no {DESCRIPTION} of its own, but {}", file_names::listing(files))
    };

    let themes = having(&|path| path.ends_with(DESCRIPTION));
    let pictures = having(&|path| file_formats::is_named_readable(path));
    let foreign = files.iter().find_map(|path| {
        Some((paths::name_of(path), file_formats::foreign(&source.asset(path.clone()))?))
    });
    match (themes.first(), foreign) {
        (Some(first), _) => {
            no_theme(&found(&themes), format!("name one theme, such as {}", quoted(first)))
        }
        _ if !pictures.is_empty() => no_theme(
            &found(&pictures),
            format!("make a theme of them with {}", import_line(folder)),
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
