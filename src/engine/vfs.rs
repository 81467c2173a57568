//! All that a theme asks of the place where its files are kept.

use std::{
    fmt::Debug,
    io::{self, BufRead, Read, Seek},
    panic::RefUnwindSafe,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::diagnostic::Problem;

/// A tree of files: the disk, or the files that are compiled in.
pub trait Vfs: Debug + RefUnwindSafe {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType>;

    /// Sorted; none if `folder` cannot be listed.
    fn list(&self, folder: &Path) -> Vec<PathBuf>;

    /// The contents, and their length.
    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem>;

    /// The way to `path` from the top, with no links in it. Empty if there is none.
    fn canonicalize(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    /// Returns true if both paths lead to the same existing file or folder.
    fn is_same_file(&self, a: &Path, b: &Path) -> bool {
        self.entry_type(a).is_ok() && self.canonicalize(a) == self.canonicalize(b)
    }
}

impl dyn Vfs + '_ {
    pub fn is_type(&self, kind: EntryType, path: &Path) -> bool {
        self.entry_type(path).is_ok_and(|found| found == kind)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryType {
    File,
    Folder,
    BrokenLink,
}

pub trait ReadSeek: BufRead + Seek {}
impl<T: BufRead + Seek> ReadSeek for T {}

/// One file of a tree.
#[derive(Clone, Debug)]
pub struct VfsFile {
    vfs: Rc<dyn Vfs>,
    path: PathBuf,
}

impl VfsFile {
    pub fn new(files: Rc<dyn Vfs>, path: PathBuf) -> Self {
        Self { vfs: files, path }
    }

    pub fn vfs(&self) -> &Rc<dyn Vfs> {
        &self.vfs
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The contents, and their length.
    pub fn open(&self) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        self.vfs.open(&self.path)
    }
}

pub fn read_error(error: io::Error) -> Problem {
    Problem::new(format!("cannot be read: {error}"), "check the path and its permissions")
}

/// Reads all of `source`, unless it is longer than `limit_mib`.
pub fn read_limited(source: impl Read, limit_mib: u64) -> Result<Vec<u8>, Problem> {
    let limit = limit_mib << 20;
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes).map_err(read_error)?;
    if bytes.len() as u64 > limit {
        return Err(Problem::new(
            format!("the file is larger than the limit of {limit_mib} MiB"),
            "check that it is the right file, and cut it down",
        ));
    }
    Ok(bytes)
}
