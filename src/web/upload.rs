//! What is dropped on the page, and whether that is a theme or files for the present one.

use std::{path::Path, rc::Rc};

use anyhow::{Result, bail};

use super::{
    memory_fs::{self, Tally, Tree},
    theme_folder::Folder,
    zip,
};
use crate::{
    authoring::file_names,
    engine::{diagnostic::Fault, paths::has_extension, theme::source::DESCRIPTION, vfs::Files},
};

/// For a theme whose files came without their folder.
const NAMELESS: &str = "theme";

#[derive(Default)]
pub struct Delivery {
    files: Tree,
    offered: Tally,
}

pub enum Parcel {
    Theme(Folder),
    /// Each is to replace the file of its name.
    Files(Tree),
}

impl Delivery {
    /// Whether a file, or a folder, is to be read.
    pub fn wants(&mut self, path: &Path, size: u64) -> Result<bool, Fault> {
        if memory_fs::is_hidden(path) {
            return Ok(false);
        }
        self.offered.add(size).map(|()| true)
    }

    pub fn put(&mut self, path: &Path, contents: &[u8]) -> Result<(), Fault> {
        self.files.put(path, contents.into())
    }

    pub fn open(&self, mut remark: impl FnMut(String)) -> Result<Parcel> {
        let files = Vec::from_iter(self.files.files());
        let is_loose = files.iter().all(|(path, _)| path.components().count() == 1);
        let is_whole_theme = files.len() > 1 && self.files.contents(DESCRIPTION.as_ref()).is_some();
        let (tree, name) = match files[..] {
            [] => bail!("there are no files in that: bring a theme's folder, a zip or a PNG"),
            [(path, zip)] if is_loose && has_extension(path, &["zip"]) => {
                let tree =
                    zip::unpack(zip, &mut remark).map_err(|fault| fault.about(path.display()))?;
                (tree, file_names::stem(path))
            }
            _ if is_loose && !is_whole_theme => return Ok(Parcel::Files(self.files.clone())),
            _ => (self.files.clone(), NAMELESS.to_owned()),
        };
        Ok(Parcel::Theme(in_one_folder(tree, &name, remark)?))
    }
}

/// Unless the files are in one already, it is called `name`.
fn in_one_folder(tree: Tree, name: &str, remark: impl FnOnce(String)) -> Result<Folder> {
    if let [top] = &tree.entries(Path::new(""))[..]
        && tree.contents(top).is_none()
    {
        return Folder::find(tree, top, remark);
    }
    let mut moved = Tree::default();
    for (path, contents) in tree.files() {
        moved.put(&Path::new(name).join(path), Rc::clone(contents))?;
    }
    Folder::find(moved, name.as_ref(), remark)
}
