//! What is dropped on the page, and whether that is a theme or files for the present one.

use std::{path::Path, rc::Rc};

use anyhow::{Result, bail};

use super::{
    memory_fs::{self, MemoryFs, Usage},
    theme_folder::ThemeFolder,
    zip,
};
use crate::{
    authoring::file_names,
    engine::{diagnostic::Problem, paths::has_extension, theme::spec::ANIMATION_TXT, vfs::Vfs},
};

/// For a theme whose files came without their folder.
const NAMELESS: &str = "theme";

#[derive(Default)]
pub struct Upload {
    files: MemoryFs,
    offered: Usage,
}

pub enum UploadContents {
    Theme(ThemeFolder),
    /// Each is to replace the file of its name.
    Files(MemoryFs),
}

impl Upload {
    /// Whether a file, or a folder, is to be read.
    pub fn wants(&mut self, path: &Path, size: u64) -> Result<bool, Problem> {
        if memory_fs::is_hidden(path) {
            return Ok(false);
        }
        self.offered.add(size).map(|()| true)
    }

    pub fn put(&mut self, path: &Path, contents: &[u8]) -> Result<(), Problem> {
        self.files.put(path, contents.into())
    }

    pub fn open(&self, mut remark: impl FnMut(String)) -> Result<UploadContents> {
        let files = Vec::from_iter(self.files.files());
        let is_loose = files.iter().all(|(path, _)| path.components().count() == 1);
        let is_whole_theme =
            files.len() > 1 && self.files.contents(ANIMATION_TXT.as_ref()).is_some();
        let (tree, name) = match files[..] {
            [] => bail!("there are no files in that: bring a theme's folder, a zip or a PNG"),
            [(path, zip)] if is_loose && has_extension(path, &["zip"]) => {
                let tree = zip::unpack(zip, &mut remark)
                    .map_err(|fault| fault.with_subject(path.display()))?;
                (tree, file_names::stem(path))
            }
            _ if is_loose && !is_whole_theme => {
                return Ok(UploadContents::Files(self.files.clone()));
            }
            _ => (self.files.clone(), NAMELESS.to_owned()),
        };
        Ok(UploadContents::Theme(in_one_folder(tree, &name, remark)?))
    }
}

/// Unless the files are in one already, it is called `name`.
fn in_one_folder(tree: MemoryFs, name: &str, remark: impl FnOnce(String)) -> Result<ThemeFolder> {
    if let [top] = &tree.list(Path::new(""))[..]
        && tree.contents(top).is_none()
    {
        return ThemeFolder::find(tree, top, remark);
    }
    let mut moved = MemoryFs::default();
    for (path, contents) in tree.files() {
        moved.put(&Path::new(name).join(path), Rc::clone(contents))?;
    }
    ThemeFolder::find(moved, name.as_ref(), remark)
}
