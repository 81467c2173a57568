//! The virtual file system (VFS) through which a theme's files are read.

use std::{
    fmt::Debug,
    io::{self, BufRead, Read, Seek},
    panic::RefUnwindSafe,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::diagnostic::Problem;

/// A read-only file system, such as the disk or the files that are compiled into the program.
pub trait Vfs: Debug + RefUnwindSafe {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType>;

    /// Returns the sorted paths of the entries in `folder`, or an empty list if it cannot be listed.
    fn list(&self, folder: &Path) -> Vec<PathBuf>;

    /// Returns a reader for the file, and the file's length in bytes.
    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem>;

    /// Returns the file's contents. The disk maps the file into memory, and so reads only the parts that are
    /// used. Fails if the file is longer than `limit_mib` MiB.
    fn map(&self, file: &Path, limit_mib: u64) -> Result<FileBytes, Problem> {
        Ok(Box::new(read_limited(self.open(file)?.0, limit_mib)?))
    }

    /// Returns the absolute path with symbolic links resolved, or an empty path if that fails.
    fn canonicalize(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    /// Returns true if both paths lead to the same existing file or folder.
    fn is_same_file(&self, a: &Path, b: &Path) -> bool {
        self.entry_type(a).is_ok() && self.canonicalize(a) == self.canonicalize(b)
    }
}

impl dyn Vfs + '_ {
    pub fn is_type(&self, expected: EntryType, path: &Path) -> bool {
        self.entry_type(path).is_ok_and(|actual| actual == expected)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryType {
    File,
    Folder,
    BrokenLink,
}

pub type FileBytes = Box<dyn AsRef<[u8]>>;

pub trait ReadSeek: BufRead + Seek {}
impl<T: BufRead + Seek> ReadSeek for T {}

/// A file's path, together with the file system that contains it.
#[derive(Clone, Debug)]
pub struct VfsFile {
    vfs: Rc<dyn Vfs>,
    path: PathBuf,
}

impl VfsFile {
    pub fn new(vfs: Rc<dyn Vfs>, path: PathBuf) -> Self {
        Self { vfs, path }
    }

    pub fn vfs(&self) -> &Rc<dyn Vfs> {
        &self.vfs
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Returns a reader for the file, and the file's length in bytes.
    pub fn open(&self) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        self.vfs.open(&self.path)
    }
}

pub fn read_error(error: io::Error) -> Problem {
    Problem::new(format!("cannot be read: {error}"), "check the path and its permissions")
}

/// Reads all of `source`. Fails if it is longer than `limit_mib` MiB.
pub fn read_limited(source: impl Read, limit_mib: u64) -> Result<Vec<u8>, Problem> {
    let mut bytes = Vec::new();
    source.take((limit_mib << 20) + 1).read_to_end(&mut bytes).map_err(read_error)?;
    check_length(bytes.len() as u64, limit_mib)?;
    Ok(bytes)
}

pub fn check_length(length: u64, limit_mib: u64) -> Result<(), Problem> {
    if length > limit_mib << 20 {
        return Err(Problem::new(
            format!("the file is larger than the limit of {limit_mib} MiB"),
            "check that it is the right file, and make it smaller",
        ));
    }
    Ok(())
}
