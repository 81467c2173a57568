//! The [`FileTree`] below a folder of this machine.

use std::{
    fs::{self, File},
    io::{self, Read},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use nix::unistd::{AccessFlags, access};
use rustix::io::Errno;

use super::file_tree::{Attributes, Entry, FileTree};
use crate::host::disk;

pub const LABEL_ATTRIBUTE: &str = "security.selinux";
pub const CAPABILITY_ATTRIBUTE: &str = "security.capability";

pub struct DiskTree {
    pub root: PathBuf,
}

impl DiskTree {
    /// Returns where a resolved path of the device is on this machine.
    pub fn host_path(&self, path: &Path) -> PathBuf {
        self.root.join(path.strip_prefix("/").unwrap_or(path))
    }
}

impl FileTree for DiskTree {
    fn entry(&self, path: &Path) -> io::Result<Entry> {
        let path = self.host_path(path);
        let metadata = path.symlink_metadata()?;
        Ok(if metadata.is_symlink() {
            Entry::Link(fs::read_link(path)?)
        } else if metadata.is_dir() {
            Entry::Folder
        } else if metadata.is_file() {
            Entry::File
        } else {
            Entry::Special
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let paths = disk::list(&self.host_path(folder))?;
        Ok(paths.iter().filter_map(|path| path.file_name()).map(|name| folder.join(name)).collect())
    }

    fn read_start(&self, file: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(self.host_path(file))?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn attributes(&self, path: &Path) -> io::Result<Attributes> {
        let path = self.host_path(path);
        let metadata = path.symlink_metadata()?;
        Ok(Attributes {
            uid: metadata.uid(),
            gid: metadata.gid(),
            mode: metadata.mode() & 0o7777,
            label: extended_attribute(&path, LABEL_ATTRIBUTE)?,
            capabilities: extended_attribute(&path, CAPABILITY_ATTRIBUTE)?,
        })
    }

    fn check_writable(&self, folder: &Path) -> io::Result<()> {
        Ok(access(&self.host_path(folder), AccessFlags::W_OK)?)
    }
}

fn extended_attribute(path: &Path, name: &str) -> io::Result<Option<Vec<u8>>> {
    let mut value = [0; 1024];
    match rustix::fs::lgetxattr(path, name, &mut value) {
        Ok(length) => Ok(value.get(..length).map(<[u8]>::to_vec)),
        Err(Errno::NODATA | Errno::NOTSUP) => Ok(None),
        Err(error) => Err(error.into()),
    }
}
