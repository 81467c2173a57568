//! The files that people supply, on this machine.

use std::{
    collections::BinaryHeap,
    fs::{self, File},
    io::{self, BufReader},
    os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt},
    path::{Path, PathBuf},
    rc::Rc,
};

use nix::libc::{O_NOCTTY, O_NONBLOCK};

use crate::engine::{
    diagnostic::Problem,
    vfs::{EntryType, ReadSeek, Vfs, VfsFile, read_error},
};

pub fn vfs() -> Rc<dyn Vfs> {
    Rc::new(DiskFs)
}

pub fn file(path: &Path) -> VfsFile {
    VfsFile::new(vfs(), path.to_owned())
}

#[derive(Debug)]
pub struct DiskFs;

impl Vfs for DiskFs {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        let own = path.symlink_metadata()?;
        Ok(match if own.is_symlink() { path.metadata() } else { Ok(own) } {
            Ok(target) if target.is_dir() => EntryType::Folder,
            Ok(_) => EntryType::File,
            Err(_) => EntryType::BrokenLink,
        })
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        list(folder).unwrap_or_default()
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        let file = open_regular(file)?;
        let length = file.metadata().map_err(read_error)?.len();
        Ok((Box::new(BufReader::new(file)), length))
    }

    fn canonicalize(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_default()
    }

    fn is_same_file(&self, a: &Path, b: &Path) -> bool {
        is_same_file(a, b)
    }
}

/// Returns the entries of `folder`, sorted.
pub fn list(folder: &Path) -> io::Result<Vec<PathBuf>> {
    // A heap sort is much less code than the sort of a slice, which matters in the device program.
    let paths: BinaryHeap<_> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    Ok(paths.into_sorted_vec())
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|it| (it.dev(), it.ino()));
    identity(a).is_some_and(|a| Some(a) == identity(b))
}

/// Opens `path` only if it is a regular file: a FIFO or a device could block us for ever.
pub fn open_regular(path: &Path) -> Result<File, Problem> {
    let kind = fs::metadata(path).map_err(read_error)?.file_type();
    if !kind.is_file() {
        let what = match kind {
            _ if kind.is_dir() => "a folder",
            _ if kind.is_fifo() => "a FIFO",
            _ if kind.is_socket() => "a socket",
            _ => "a device",
        };
        return Err(Problem::new(
            format!("this is {what}, not a regular file"),
            "put a regular file in its place",
        ));
    }
    File::options().read(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path).map_err(read_error)
}
