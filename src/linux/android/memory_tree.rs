//! A [`FileTree`] that is described by one text, for unit tests and the fuzz target.

use std::{
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use super::file_tree::{Attributes, Entry, FileTree};

pub struct MemoryTree(Vec<(PathBuf, Entry, Vec<u8>)>);

impl MemoryTree {
    /// The line `-- PATH` starts a file, and the line `-- PATH -> TARGET` is a link.
    pub fn parse(text: &[u8]) -> Self {
        let mut entries = Vec::new();
        for line in text.split_inclusive(|byte| *byte == b'\n') {
            if let Some(header) = line.strip_prefix(b"-- ") {
                let header = String::from_utf8_lossy(header.trim_ascii());
                entries.push(match header.split_once(" -> ") {
                    Some((path, target)) => (path.into(), Entry::Link(target.into()), Vec::new()),
                    None => (PathBuf::from(&*header), Entry::File, Vec::new()),
                });
            } else if let Some((_, _, contents)) = entries.last_mut() {
                contents.extend(line);
            }
        }
        Self(entries)
    }
}

impl FileTree for MemoryTree {
    fn entry(&self, path: &Path) -> io::Result<Entry> {
        let found = self.0.iter().find(|(other, ..)| other.starts_with(path));
        let (other, entry, _) = found.ok_or(ErrorKind::NotFound)?;
        Ok(if other == path { entry.clone() } else { Entry::Folder })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for (path, ..) in &self.0 {
            let name = path.strip_prefix(folder).ok().and_then(|rest| rest.iter().next());
            paths.extend(name.map(|name| folder.join(name)));
        }
        paths.sort();
        paths.dedup();
        Ok(paths)
    }

    fn read_start(&self, file: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let found = self.0.iter().find(|(path, ..)| path == file);
        let (_, _, contents) = found.ok_or(ErrorKind::NotFound)?;
        Ok(contents.get(..limit as usize).unwrap_or(contents).to_vec())
    }

    fn attributes(&self, path: &Path) -> io::Result<Attributes> {
        self.entry(path).map(|_| Attributes::default())
    }

    fn check_writable(&self, _: &Path) -> io::Result<()> {
        Ok(())
    }
}
