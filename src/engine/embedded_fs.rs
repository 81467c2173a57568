//! A file system of files that are compiled into the program.

use std::{
    io::{self, Cursor, ErrorKind},
    path::{MAIN_SEPARATOR, Path, PathBuf},
};

use super::{
    diagnostic::Problem,
    vfs::{self, EntryType, FileBytes, ReadSeek, Vfs},
};

/// The slice has each file's path and contents, sorted by path.
#[derive(Debug)]
pub struct EmbeddedFs(pub &'static [(&'static str, &'static [u8])]);

impl EmbeddedFs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| Path::new(path))
    }

    fn contents(&self, file: &Path) -> io::Result<&'static [u8]> {
        // Comparing bytes is faster, but on Windows a path may have either kind of separator.
        let is_match = |path: &str| {
            if MAIN_SEPARATOR == '/' { file.as_os_str() == path } else { file == Path::new(path) }
        };
        let found = self.0.iter().find(|(path, _)| is_match(path));
        found.map(|(_, bytes)| *bytes).ok_or(ErrorKind::NotFound.into())
    }
}

impl Vfs for EmbeddedFs {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        match self.contents(path) {
            Ok(_) => Ok(EntryType::File),
            Err(_) if self.paths().any(|file| file.starts_with(path)) => Ok(EntryType::Folder),
            Err(error) => Err(error),
        }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let mut entries = Vec::new();
        for file in self.paths() {
            if let Ok(relative) = file.strip_prefix(folder)
                && let Some(child) = relative.iter().next()
            {
                entries.push(folder.join(child));
            }
        }
        entries.dedup();
        entries
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        let bytes = self.contents(file).map_err(vfs::read_error)?;
        Ok((Box::new(Cursor::new(bytes)), bytes.len() as u64))
    }

    fn map(&self, file: &Path, _limit_mib: u64) -> Result<FileBytes, Problem> {
        Ok(Box::new(self.contents(file).map_err(vfs::read_error)?))
    }
}
