//! Collects the files that the user drops on the page, and decides whether they are a new theme or files for
//! the open theme. An upload only copies files into the WebAssembly module's memory. It uses no network.

use std::{path::Path, rc::Rc};

use anyhow::{Result, bail};

use super::theme_folder::ThemeFolder;
use crate::{
    authoring::{
        file_names,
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

    /// Decides what was uploaded. A folder, a single zip, or `animation.txt` together with other files is a
    /// new theme. Any other files are for the open theme.
    pub fn classify(&self) -> Result<UploadContents> {
        let files = Vec::from_iter(self.vfs.files());
        let has_no_folders = files.iter().all(|(path, _)| path.components().count() == 1);
        let is_whole_theme = files.len() > 1 && self.vfs.contents(ANIMATION_TXT.as_ref()).is_some();
        let (vfs, folder_name) = match files[..] {
            [] => bail!("no files were found: drop a theme's folder, a zip or a PNG"),
            [(path, _)] if has_no_folders && has_extension(path, &["zip"]) => {
                let vfs = zip::unpack(&VfsFile::new(Rc::new(self.vfs.clone()), path.to_owned()))
                    .map_err(|problem| problem.with_subject(path.display()))?;
                (vfs, file_names::stem(path))
            }
            _ if has_no_folders && !is_whole_theme => {
                return Ok(UploadContents::Files(self.vfs.clone()));
            }
            _ => (self.vfs.clone(), DEFAULT_FOLDER_NAME.to_owned()),
        };
        Ok(UploadContents::Theme(open_theme(vfs, &folder_name)?))
    }
}

/// Finds the theme in `vfs`. If the files are not all in one top-level folder, they are first moved into a
/// new folder called `folder_name`.
fn open_theme(vfs: MemoryFs, folder_name: &str) -> Result<ThemeFolder> {
    if let [only_entry] = &vfs.list(Path::new(""))[..]
        && vfs.contents(only_entry).is_none()
    {
        return ThemeFolder::find(vfs, only_entry);
    }
    let mut moved = MemoryFs::default();
    for (path, contents) in vfs.files() {
        moved.write(&Path::new(folder_name).join(path), Rc::clone(contents))?;
    }
    ThemeFolder::find(moved, folder_name.as_ref())
}
