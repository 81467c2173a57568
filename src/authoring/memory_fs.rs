//! An in-memory file system for the files of a zip, and for the theme on the web page.

use std::{
    collections::BTreeMap,
    io::{self, Cursor, ErrorKind},
    path::{Component, Path, PathBuf},
    rc::Rc,
};

use crate::{
    authoring::list_files::MAX_FILES,
    engine::{
        diagnostic::Problem,
        vfs::{self, EntryType, ReadSeek, Vfs},
    },
};

pub const MAX_TOTAL_MIB: u64 = 256;
const OVER_LIMIT_HELP: &str =
    "use only the theme's folder, and remove the files that it does not use";

/// Counts files and their total size, so that the limits can be checked before a file is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    file_count: usize,
    total_bytes: u64,
}

impl Usage {
    /// Counts one more file of `size` bytes. Fails without counting it if that would exceed a limit.
    pub fn add_file(&mut self, size: u64) -> Result<(), Problem> {
        let file_count = self.file_count + 1;
        let total_bytes = self.total_bytes.saturating_add(size);
        if file_count > MAX_FILES {
            return Err(Problem::new(
                format!("there are more files than the limit of {MAX_FILES}"),
                OVER_LIMIT_HELP,
            ));
        }
        if total_bytes > MAX_TOTAL_MIB << 20 {
            return Err(Problem::new(
                format!("the total size of the files exceeds the limit of {MAX_TOTAL_MIB} MiB"),
                OVER_LIMIT_HELP,
            ));
        }
        *self = Self { file_count, total_bytes };
        Ok(())
    }
}

/// Cloning a `MemoryFs` is cheap, because the clone shares the contents of the files.
#[derive(Clone, Debug, Default)]
pub struct MemoryFs {
    files: BTreeMap<PathBuf, Rc<[u8]>>,
    usage: Usage,
}

impl MemoryFs {
    pub fn files(&self) -> impl ExactSizeIterator<Item = (&Path, &Rc<[u8]>)> {
        self.files.iter().map(|(path, contents)| (path.as_path(), contents))
    }

    /// Returns the files that `other` does not have with the very same contents.
    pub fn files_not_in<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (&'a Path, &'a Rc<[u8]>)> {
        self.files().filter(|(path, own)| {
            other.files.get(*path).is_none_or(|contents| !Rc::ptr_eq(contents, own))
        })
    }

    pub fn contents(&self, file: &Path) -> Option<&Rc<[u8]>> {
        self.files.get(&self.canonicalize(file))
    }

    /// Creates the file, or replaces it if it exists.
    pub fn write(&mut self, file: &Path, contents: Rc<[u8]>) -> Result<(), Problem> {
        let Some(file) = normalise(file) else {
            let problem = Problem::new(
                "this path is outside the theme's folder",
                "move the file into the theme's folder",
            );
            return Err(problem.with_subject(file.display()));
        };
        self.remove(&file);
        self.usage.add_file(contents.len() as u64)?;
        self.files.insert(file, contents);
        Ok(())
    }

    pub fn remove(&mut self, file: &Path) {
        if let Some(contents) = self.files.remove(&self.canonicalize(file)) {
            self.usage.file_count -= 1;
            self.usage.total_bytes -= contents.len() as u64;
        }
    }

    /// Returns the paths of all files under `folder`, relative to `folder`. If `folder` is itself a file,
    /// the first path is empty.
    fn paths_under(&self, folder: &Path) -> impl Iterator<Item = &Path> {
        normalise(folder).into_iter().flat_map(|folder| {
            let paths = self.files.range(folder.clone()..).map(|(path, _)| path);
            paths.map_while(move |path| path.strip_prefix(&folder).ok())
        })
    }
}

/// Returns true if `path` is or is inside a hidden file or folder, such as `.git`. That includes
/// `__MACOSX`, the folder of metadata files that macOS adds to a zip.
pub fn is_hidden(path: &Path) -> bool {
    path.components().any(|component| match component {
        Component::Normal(name) => name.to_string_lossy().starts_with('.') || name == "__MACOSX",
        _ => false,
    })
}

/// Resolves `.` and `..` in `path`. Returns `None` if the path is absolute or goes above the root folder.
fn normalise(path: &Path) -> Option<PathBuf> {
    let mut normalised = PathBuf::new();
    for component in path.components() {
        match component {
            Component::Normal(name) => normalised.push(name),
            Component::CurDir => {}
            Component::ParentDir => {
                let had_parent = normalised.pop();
                if !had_parent {
                    return None;
                }
            }
            Component::RootDir | Component::Prefix(_) => return None,
        }
    }
    Some(normalised)
}

impl Vfs for MemoryFs {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        match self.paths_under(path).next() {
            Some(relative) if relative.as_os_str().is_empty() => Ok(EntryType::File),
            Some(_) => Ok(EntryType::Folder),
            None => Err(ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let mut names =
            Vec::from_iter(self.paths_under(folder).filter_map(|relative| relative.iter().next()));
        names.dedup();
        names.into_iter().map(|name| folder.join(name)).collect()
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        let contents =
            self.contents(file).ok_or_else(|| vfs::read_error(ErrorKind::NotFound.into()))?;
        Ok((Box::new(Cursor::new(Rc::clone(contents))), contents.len() as u64))
    }

    fn canonicalize(&self, path: &Path) -> PathBuf {
        normalise(path).unwrap_or_default()
    }
}
