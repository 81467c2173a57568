//! Lets a zip be read like a folder, with paths such as `theme.zip/animation.txt`.

use std::{
    io,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{memory_fs::MemoryFs, zip};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    paths::has_extension,
    vfs::{EntryType, ReadSeek, Vfs, VfsFile},
};

/// Returns the part of `path` that names a zip, if it has one.
pub fn zip_in_path<'a>(vfs: &dyn Vfs, path: &'a Path) -> Option<&'a Path> {
    path.ancestors()
        .find(|part| has_extension(part, &["zip"]) && vfs.is_type(EntryType::File, part))
}

/// If `path` is a zip or leads into one, returns a file system in which that zip is a folder. Otherwise returns `vfs`.
pub fn mount(vfs: Rc<dyn Vfs>, path: &Path) -> Result<Rc<dyn Vfs>, Diagnostic> {
    let Some(zip) = zip_in_path(&*vfs, path) else { return Ok(vfs) };
    let files = zip::unpack(&VfsFile::new(Rc::clone(&vfs), zip.to_owned()))
        .map_err(|problem| problem.in_file(zip))?;
    Ok(Rc::new(MountedZip { outer: vfs, zip: zip.to_owned(), files }))
}

#[derive(Debug)]
struct MountedZip {
    outer: Rc<dyn Vfs>,
    zip: PathBuf,
    files: MemoryFs,
}

impl Vfs for MountedZip {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        match path.strip_prefix(&self.zip) {
            Ok(_) if path == self.zip => Ok(EntryType::Folder),
            Ok(inner) => self.files.entry_type(inner),
            Err(_) => self.outer.entry_type(path),
        }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        match folder.strip_prefix(&self.zip) {
            Ok(inner) => self.files.list(inner).iter().map(|path| self.zip.join(path)).collect(),
            Err(_) => self.outer.list(folder),
        }
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        match file.strip_prefix(&self.zip) {
            Ok(inner) => self.files.open(inner),
            Err(_) => self.outer.open(file),
        }
    }

    fn canonicalize(&self, path: &Path) -> PathBuf {
        match path.strip_prefix(&self.zip) {
            Ok(inner) => self.outer.canonicalize(&self.zip).join(self.files.canonicalize(inner)),
            Err(_) => self.outer.canonicalize(path),
        }
    }
}
