//! All that a theme asks of the place where its files are kept.

use std::{
    fmt::Debug,
    io::{self, BufRead, Read, Seek},
    panic::RefUnwindSafe,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::diagnostic::Fault;

/// A tree of files: the disk, or the files that are compiled in.
pub trait Files: Debug + RefUnwindSafe {
    fn kind(&self, path: &Path) -> io::Result<Kind>;

    /// Sorted; none if `folder` cannot be listed.
    fn entries(&self, folder: &Path) -> Vec<PathBuf>;

    /// The contents, and their length.
    fn open(&self, file: &Path) -> Result<(Box<dyn Stream>, u64), Fault>;

    /// The way to `path` from the top, with no links in it. Empty if there is none.
    fn whole_path(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

impl dyn Files + '_ {
    pub fn has(&self, kind: Kind, path: &Path) -> bool {
        self.kind(path).is_ok_and(|found| found == kind)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    File,
    Folder,
    BrokenLink,
}

pub trait Stream: BufRead + Seek {}
impl<T: BufRead + Seek> Stream for T {}

/// One file of a tree.
#[derive(Clone, Debug)]
pub struct Asset {
    files: Rc<dyn Files>,
    path: PathBuf,
}

impl Asset {
    pub fn new(files: Rc<dyn Files>, path: PathBuf) -> Self {
        Self { files, path }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The contents, and their length.
    pub fn open(&self) -> Result<(Box<dyn Stream>, u64), Fault> {
        self.files.open(&self.path)
    }
}

pub fn unreadable(error: io::Error) -> Fault {
    Fault::new(format!("cannot be read: {error}"), "check the path and its permissions")
}

/// Reads all of `source`, unless it is longer than `limit_mib`.
pub fn read_limited(source: impl Read, limit_mib: u64) -> Result<Vec<u8>, Fault> {
    let limit = limit_mib << 20;
    let mut bytes = Vec::new();
    source.take(limit + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit {
        return Err(Fault::new(
            format!("the file is larger than the limit of {limit_mib} MiB"),
            "check that it is the right file, and cut it down",
        ));
    }
    Ok(bytes)
}
