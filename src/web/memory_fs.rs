//! Files in memory, as a place where a theme is kept.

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

const MAX_MIB: u64 = 256;
const LESS: &str = "bring the theme's own folder, without working files";

/// Holds files to the limits, before they are read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    count: usize,
    bytes: u64,
}

impl Usage {
    pub fn add(&mut self, bytes: u64) -> Result<(), Problem> {
        let (count, bytes) = (self.count + 1, self.bytes.saturating_add(bytes));
        if count > MAX_FILES {
            return Err(Problem::new(
                format!("there are more files than the limit of {MAX_FILES}"),
                LESS,
            ));
        } else if bytes > MAX_MIB << 20 {
            return Err(Problem::new(
                format!("the files are past the limit of {MAX_MIB} MiB"),
                LESS,
            ));
        }
        *self = Self { count, bytes };
        Ok(())
    }
}

/// A copy shares the files' contents.
#[derive(Clone, Debug, Default)]
pub struct MemoryFs {
    files: BTreeMap<PathBuf, Rc<[u8]>>,
    tally: Usage,
}

impl MemoryFs {
    pub fn files(&self) -> impl ExactSizeIterator<Item = (&Path, &Rc<[u8]>)> {
        self.files.iter().map(|(path, contents)| (path.as_path(), contents))
    }

    pub fn contents(&self, file: &Path) -> Option<&Rc<[u8]>> {
        self.files.get(&self.canonicalize(file))
    }

    /// Replaces the file, if there is one.
    pub fn put(&mut self, file: &Path, contents: Rc<[u8]>) -> Result<(), Problem> {
        let file = plain(file).ok_or_else(|| {
            Problem::new("this lies outside the theme", "put it into the theme's folder")
                .with_subject(file.display())
        })?;
        self.remove(&file);
        self.tally.add(contents.len() as u64)?;
        self.files.insert(file, contents);
        Ok(())
    }

    pub fn remove(&mut self, file: &Path) {
        if let Some(contents) = self.files.remove(&self.canonicalize(file)) {
            self.tally.count -= 1;
            self.tally.bytes -= contents.len() as u64;
        }
    }

    /// The rest of each path that starts with `folder`.
    fn below(&self, folder: &Path) -> impl Iterator<Item = &Path> {
        let from = |folder: PathBuf| {
            let paths = self.files.range(folder.clone()..).map(|(path, _)| path);
            paths.map_while(move |path| path.strip_prefix(&folder).ok())
        };
        plain(folder).into_iter().flat_map(from)
    }
}

/// Such as `.git`, and the twins that macOS puts into a zip.
pub fn is_hidden(path: &Path) -> bool {
    let hides = |name: &str| name.starts_with('.') || name == "__MACOSX";
    path.components()
        .any(|part| matches!(part, Component::Normal(name) if hides(&name.to_string_lossy())))
}

/// Without `.` and `..`. `None` if it leads out of the tree.
fn plain(path: &Path) -> Option<PathBuf> {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => plain.push(name),
            Component::CurDir => {}
            Component::ParentDir if plain.pop() => {}
            _ => return None,
        }
    }
    Some(plain)
}

impl Vfs for MemoryFs {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        match self.below(path).next() {
            Some(rest) if rest.as_os_str().is_empty() => Ok(EntryType::File),
            Some(_) => Ok(EntryType::Folder),
            None => Err(ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let mut names = Vec::from_iter(self.below(folder).filter_map(|rest| rest.iter().next()));
        names.dedup();
        names.into_iter().map(|name| folder.join(name)).collect()
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        let contents =
            self.contents(file).ok_or_else(|| vfs::read_error(ErrorKind::NotFound.into()))?;
        Ok((Box::new(Cursor::new(Rc::clone(contents))), contents.len() as u64))
    }

    fn canonicalize(&self, path: &Path) -> PathBuf {
        plain(path).unwrap_or_default()
    }
}
