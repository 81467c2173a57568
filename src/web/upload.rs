//! Collects the files that the user drops on the page, and decides whether they are a new theme, files for
//! the open theme, or art to import. An upload only copies files into the WebAssembly module's memory. It uses no network.

use std::{mem, path::Path, rc::Rc};

use anyhow::{Result, bail};

use super::{file_placement, theme_folder::ThemeFolder};
use crate::{
    authoring::{
        file_formats, file_names, find_theme,
        import::DESC_TXT,
        memory_fs::{self, MemoryFs, Usage},
        zip,
    },
    engine::{
        diagnostic::Problem,
        paths::has_extension,
        theme::spec::ANIMATION_TXT,
        vfs::{Vfs, VfsFile},
    },
};

/// The folder name for a theme whose files were dropped without their folder.
const DEFAULT_FOLDER_NAME: &str = "theme";

#[derive(Default)]
pub struct Upload {
    vfs: MemoryFs,
    /// Counts the accepted files and folders, including those that the page has not read yet.
    accepted: Usage,
}

pub enum UploadContents {
    Theme(ThemeFolder),
    /// Files for the open theme. Each replaces the file of the same name, or is added.
    Files(MemoryFs),
    /// Images or animations that have to be imported.
    Art,
}

impl Upload {
    /// Returns true if the page should read this file or folder, and false if it is hidden. Fails if the
    /// upload would exceed a limit.
    pub fn accept_entry(&mut self, path: &Path, size: u64) -> Result<bool, Problem> {
        if memory_fs::is_hidden(path) {
            return Ok(false);
        }
        self.accepted.add_file(size)?;
        Ok(true)
    }

    pub fn add_file(&mut self, path: &Path, contents: &[u8]) -> Result<(), Problem> {
        self.vfs.write(path, contents.into())
    }

    pub fn into_files(self) -> Rc<MemoryFs> {
        Rc::new(self.vfs)
    }

    /// Decides what was uploaded. Loose files are for the open theme, if it can use them. A folder or a zip is
    /// a new theme, if it contains one. Anything else has to be imported.
    pub fn classify(&self, is_import: bool) -> Result<UploadContents> {
        let vfs = Rc::new(self.vfs.clone());
        let files =
            Vec::from_iter(vfs.files().map(|(path, _)| VfsFile::new(vfs.clone(), path.to_owned())));
        let has_no_folders = files.iter().all(|file| file.path().components().count() == 1);
        match &files[..] {
            [] => {
                bail!("no files were found: drop a theme's folder, a zip, images or an animation")
            }
            _ if is_import => Ok(UploadContents::Art),
            [file] if has_no_folders && has_extension(file.path(), &["zip"]) => {
                let vfs = zip::unpack(file)
                    .map_err(|problem| problem.with_subject(file.path().display()))?;
                theme_or_art(vfs, &file_names::stem(file.path()))
            }
            _ if !has_no_folders => theme_or_art(self.vfs.clone(), DEFAULT_FOLDER_NAME),
            _ => self.theme_files_or_art(files),
        }
    }

    /// Classifies files that were dropped without a folder.
    fn theme_files_or_art(&self, mut files: Vec<VfsFile>) -> Result<UploadContents> {
        files.retain(|file| !file_placement::is_theme_file(file));
        let Some(other_file) = files.first() else {
            return Ok(UploadContents::Files(self.vfs.clone()));
        };
        if files.iter().any(file_formats::is_media_file) {
            return Ok(UploadContents::Art);
        }
        bail!(
            "{} has a file type that themes cannot use: export an image as PNG, and a font as TTF or OTF. Name a translation after its language, such as de.txt",
            other_file.path().display()
        )
    }
}

/// Finds the theme in `vfs`. If the files are not all in one top-level folder, they are first moved into a
/// new folder called `folder_name`.
fn theme_or_art(mut vfs: MemoryFs, folder_name: &str) -> Result<UploadContents> {
    let root = match &vfs.list(Path::new(""))[..] {
        [only_entry] if vfs.contents(only_entry).is_none() => only_entry.clone(),
        _ => {
            for (path, contents) in mem::take(&mut vfs).files() {
                vfs.write(&Path::new(folder_name).join(path), Rc::clone(contents))?;
            }
            folder_name.into()
        }
    };
    let vfs = Rc::new(vfs);
    let has_file = |name| vfs.files().any(|(path, _)| path.ends_with(name));
    // The frames of a boot animation could pass for a theme without `animation.txt`.
    if (has_file(ANIMATION_TXT) || !has_file(DESC_TXT))
        && let Some(folder) = find_theme::first_theme_folder(&(vfs.clone() as _), &root)
    {
        return Ok(UploadContents::Theme(ThemeFolder::new(vfs, folder)));
    }
    if !vfs
        .files()
        .any(|(path, _)| file_formats::is_media_file(&VfsFile::new(vfs.clone(), path.to_owned())))
    {
        bail!(
            "there is no theme here, and no image to import; to add files to the open theme, drop them without their folder"
        );
    }
    Ok(UploadContents::Art)
}
