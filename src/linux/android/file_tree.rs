//! Read-only access to the files of an Android system: the running one, or an unpacked or mounted image.
//!
//! Paths are absolute, as the device sees them. Symbolic links are resolved here and not by the kernel, so a
//! link in an image never leads out of that image.

use std::{
    io::{self, ErrorKind},
    path::{Component, Path, PathBuf},
};

/// The kernel has the same limit.
const MAX_LINKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    File,
    Folder,
    Link(PathBuf),
    /// A device node, a FIFO or a socket.
    Special,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Attributes {
    pub uid: u32,
    pub gid: u32,
    pub mode: u32,
    /// The extended attribute `security.selinux`.
    pub label: Option<Vec<u8>>,
    /// The extended attribute `security.capability`.
    pub capabilities: Option<Vec<u8>>,
}

/// These methods need a path from `resolve`. Only `entry` accepts a link, as the last component.
pub trait FileTree {
    fn entry(&self, path: &Path) -> io::Result<Entry>;

    /// Returns the sorted paths of a folder's entries.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    /// Returns at most the first `limit` bytes of a file.
    fn read_start(&self, file: &Path, limit: u64) -> io::Result<Vec<u8>>;

    fn attributes(&self, path: &Path) -> io::Result<Attributes>;

    /// Fails if no file can be created in `folder`.
    fn check_writable(&self, folder: &Path) -> io::Result<()>;
}

impl dyn FileTree + '_ {
    /// Returns `path` without links and `..`. The end of the path need not exist.
    pub fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        let mut resolved = PathBuf::from("/");
        let mut remaining = path.to_owned();
        let mut link_count = 0;
        loop {
            let mut components = remaining.components();
            let Some(component) = components.next() else { return Ok(resolved) };
            let mut rest = components.as_path().to_owned();
            match component {
                Component::RootDir => resolved = "/".into(),
                Component::ParentDir => drop(resolved.pop()),
                Component::CurDir | Component::Prefix(_) => {}
                Component::Normal(name) => {
                    resolved.push(name);
                    if let Some(Entry::Link(target)) = self.find_entry(&resolved)? {
                        link_count += 1;
                        if link_count > MAX_LINKS {
                            return Err(io::Error::other("too many levels of symbolic links"));
                        }
                        resolved.pop();
                        rest = target.join(rest);
                    }
                }
            }
            remaining = rest;
        }
    }

    /// Like [`FileTree::entry`], but returns `None` if nothing is at `path`.
    pub fn find_entry(&self, path: &Path) -> io::Result<Option<Entry>> {
        match self.entry(path) {
            Ok(entry) => Ok(Some(entry)),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(None)
            }
            Err(error) => Err(error),
        }
    }

    /// Returns the resolved path, if `path` leads to an entry of the type `wanted`.
    pub fn find(&self, path: impl AsRef<Path>, wanted: &Entry) -> Option<PathBuf> {
        let resolved = self.resolve(path.as_ref()).ok()?;
        if self.entry(&resolved).ok()? == *wanted { Some(resolved) } else { None }
    }

    pub fn has_file(&self, path: impl AsRef<Path>) -> bool {
        self.find(path, &Entry::File).is_some()
    }

    /// Reads the regular file that `path` leads to. Fails if it is larger than `limit_mib` MiB.
    pub fn read(&self, path: &Path, limit_mib: u32) -> io::Result<Vec<u8>> {
        let resolved = self.resolve(path)?;
        if self.entry(&resolved)? != Entry::File {
            return Err(io::Error::other("it is not a regular file"));
        }
        let limit = u64::from(limit_mib) << 20;
        let bytes = self.read_start(&resolved, limit + 1)?;
        if bytes.len() as u64 > limit {
            return Err(io::Error::other(format!(
                "it is larger than the limit of {limit_mib} MiB"
            )));
        }
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linux::android::memory_tree::MemoryTree;

    #[test]
    fn links_are_resolved_inside_the_tree() {
        let tree: &dyn FileTree = &MemoryTree::parse(
            b"-- /etc -> /system/etc\n-- /system/vendor -> ../../../vendor\n-- /loop -> loop\n-- /vendor/a\n",
        );
        for (path, expected) in [
            ("/etc/new/file", "/system/etc/new/file"),
            ("/etc/../vendor/./a", "/vendor/a"),
            ("/../../etc", "/system/etc"),
            ("missing/../etc", "/system/etc"),
        ] {
            assert_eq!(tree.resolve(path.as_ref()).unwrap(), Path::new(expected));
        }
        assert!(tree.resolve("/loop/a".as_ref()).is_err());
    }
}
