//! Finds the theme at the path that the user gave. If there is none, the error says what is there instead.

use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{
    file_formats::{self, FileFormat},
    file_names,
    list_files::list_recursive,
    shell_quoting::shell_quoted,
    zip_mount,
};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    paths::{self, has_extension},
    theme::{DEFAULT_SCREEN, ThemeSource, spec::ANIMATION_TXT, without_animation_txt},
    vfs::{EntryType, Vfs, VfsFile},
};

/// Like `ThemeSource::discover`, but a media file such as a GIF is an error. It is not parsed as
/// `animation.txt`. The theme may be in a zip, at any depth.
pub fn find(
    vfs: Rc<dyn Vfs>,
    path: Option<&Path>,
    screen: Size,
) -> Result<ThemeSource, Diagnostic> {
    let Some(path) = path else { return Ok(ThemeSource::builtin()) };
    if zip_mount::zip_in_path(&*vfs, path).is_some() {
        let vfs = zip_mount::mount(vfs, path)?;
        let folder = first_theme_folder(&vfs, path);
        return ThemeSource::discover(vfs, Some(folder.as_deref().unwrap_or(path)), screen);
    }
    if vfs.is_type(EntryType::File, path) && !has_extension(path, &["png", "txt"]) {
        let file = VfsFile::new(Rc::clone(&vfs), path.to_owned());
        if let Some(format) = file_formats::unsupported_format(path) {
            return Err(no_theme(&format!("this is {}", format.name), format.help).in_file(path));
        }
        if file_formats::is_supported_file(&file) {
            return Err(single_image_problem(&file).in_file(path));
        }
    }
    ThemeSource::discover(vfs, Some(path), screen)
}

/// Returns `root` if it is a theme, or else the first theme in its subfolders.
pub fn first_theme_folder(vfs: &Rc<dyn Vfs>, root: &Path) -> Option<PathBuf> {
    let files = list_recursive(&**vfs, root);
    // In this order, each folder comes before its subfolders.
    let mut folders = BTreeSet::from_iter(files.iter().flat_map(|file| file.ancestors().skip(1)));
    folders.retain(|folder| folder.starts_with(root));
    let mut themes: Vec<&Path> = Vec::new();
    for folder in folders {
        if themes.last().is_some_and(|theme| folder.starts_with(theme)) {
            continue;
        }
        let source = ThemeSource::discover(Rc::clone(vfs), Some(folder), DEFAULT_SCREEN);
        if source.is_ok_and(|source| is_theme(&source)) {
            themes.push(folder);
        }
    }
    if let [first, second, ..] = themes[..] {
        let (count, first, second) = (themes.len(), first.display(), second.display());
        log::warn!("{first} is the first of {count} themes; the next is {second}");
    }
    themes.first().map(|folder| folder.to_path_buf())
}

/// Returns true if `source` has frames or an `animation.txt`, even a misnamed one.
pub fn is_theme(source: &ThemeSource) -> bool {
    source.animation_txt.is_some()
        || without_animation_txt::has_frames(source)
        || without_animation_txt::misnamed_animation_txt_help(source).is_some()
}

pub fn check_is_theme(source: &ThemeSource) -> Result<(), Diagnostic> {
    if is_theme(source) {
        return Ok(());
    }
    let path = &source.requested_path;
    let problem = if has_extension(path, &["png"]) && source.vfs.is_type(EntryType::File, path) {
        single_image_problem(&source.file(path.clone()))
    } else {
        folder_problem(source)
    };
    Err(problem.in_file(path))
}

fn no_theme(reason: &str, help: impl Into<String>) -> Problem {
    Problem::new(format!("no theme here: {reason}"), help)
}

/// Returns the command that imports `source`, for use in a help text.
pub fn import_command(source: &Path) -> String {
    format!("`offcharge import {} --out my-theme`", shell_quoted(source))
}

fn single_image_problem(file: &VfsFile) -> Problem {
    let format_name = match file_formats::detect(file) {
        Ok(FileFormat::Lottie) => "Lottie".to_owned(),
        Ok(format) => format!("{format:?}").to_uppercase(),
        Err(problem) => return no_theme(&problem.message, problem.help),
    };
    no_theme(
        &format!("this is a single {format_name} file"),
        format!("make a theme from it with {}", import_command(file.path())),
    )
}

/// Describes the contents of a folder that is not a theme, and suggests what to do with them.
fn folder_problem(source: &ThemeSource) -> Problem {
    let folder = &source.root;
    let files = list_recursive(&*source.vfs, folder);
    let found_instead = |files: &[PathBuf]| {
        let list = file_names::format_list(files);
        format!("this folder has no {ANIMATION_TXT} of its own, but contains {list}")
    };

    let themes = Vec::from_iter(files.iter().filter(|path| path.ends_with(ANIMATION_TXT)).cloned());
    if let Some(first) = themes.first() {
        let help = format!("give the path of one theme, such as {}", shell_quoted(first));
        return no_theme(&found_instead(&themes), help);
    }
    let mut images = files.clone();
    images.retain(|path| file_formats::is_supported_file(&source.file(path.clone())));
    if !images.is_empty() {
        let help = format!("make a theme from these images with {}", import_command(folder));
        return no_theme(&found_instead(&images), help);
    }
    for path in &files {
        if let Some(format) = file_formats::unsupported_format(path) {
            let help = format!("{} is {}: {}", paths::file_name(path), format.name, format.help);
            return no_theme(&found_instead(&files), help);
        }
    }
    let reason = if files.is_empty() { "found no files".to_owned() } else { found_instead(&files) };
    no_theme(&reason, "check the path, or start a theme with `offcharge new DIR`")
}
