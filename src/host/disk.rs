//! Implements [`Vfs`] for the real file system, to read themes and other files that the user supplies.

use std::{
    collections::BinaryHeap,
    fs::{self, File},
    io::{self, BufReader},
    path::{Path, PathBuf},
    rc::Rc,
};

use file_id::FileId;

use crate::engine::{
    diagnostic::Problem,
    vfs::{self, EntryType, FileBytes, ReadSeek, Vfs, VfsFile, read_error},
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
        let metadata = path.symlink_metadata()?;
        let resolved = if metadata.is_symlink() { path.metadata() } else { Ok(metadata) };
        Ok(match resolved {
            Ok(target) if target.is_dir() => EntryType::Folder,
            Ok(_) => EntryType::File,
            Err(_) => EntryType::BrokenLink,
        })
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        list(folder).unwrap_or_default()
    }

    fn open(&self, path: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        let file = open_regular(path)?;
        let length = file.metadata().map_err(read_error)?.len();
        Ok((Box::new(BufReader::new(file)), length))
    }

    #[expect(unsafe_code, reason = "a memory mapping")]
    fn map(&self, path: &Path, limit_mib: u64) -> Result<FileBytes, Problem> {
        let file = open_regular(path)?;
        vfs::check_length(file.metadata().map_err(read_error)?.len(), limit_mib)?;
        // SAFETY: the file must not change while it is mapped. Only fonts are mapped, for the milliseconds that
        // it takes to shape one text. Package managers and `install` replace a file by renaming a new one.
        Ok(Box::new(unsafe { memmap2::Mmap::map(&file) }.map_err(read_error)?))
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
    // A heap sort compiles to much less code than `slice::sort`, which keeps the device program small.
    let paths: BinaryHeap<_> = fs::read_dir(folder)?.flatten().map(|entry| entry.path()).collect();
    Ok(paths.into_sorted_vec())
}

/// Returns true if both paths exist and lead to the same file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    file_id(a).is_some_and(|id| Some(id) == file_id(b))
}

/// Returns the device and inode numbers, or what Windows has in their place, if the file exists.
pub fn file_id(path: &Path) -> Option<FileId> {
    file_id::get_file_id(path).ok()
}

/// Reads the regular file at `path`. Fails if it is larger than `limit_mib` MiB.
pub fn read_limited(path: &Path, limit_mib: u64) -> Result<Vec<u8>, Problem> {
    vfs::read_limited(open_regular(path)?, limit_mib)
}

/// Opens `path` only if it is a regular file, because reading a FIFO or a device could block for ever.
pub fn open_regular(path: &Path) -> Result<File, Problem> {
    let file_type = fs::metadata(path).map_err(read_error)?.file_type();
    let mut options = File::options();
    let special_type = cfg_select! {
        unix => {{
            use std::os::unix::fs::{FileTypeExt, OpenOptionsExt};
            options.custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY);
            if file_type.is_fifo() {
                "a FIFO"
            } else if file_type.is_socket() {
                "a socket"
            } else {
                "a device"
            }
        }}
        _ => "a device",
    };
    if !file_type.is_file() {
        let type_name = if file_type.is_dir() { "a folder" } else { special_type };
        return Err(Problem::new(
            format!("this is {type_name}, not a regular file"),
            "put a regular file in its place",
        ));
    }
    options.read(true).open(path).map_err(read_error)
}
