//! The theme that is compiled in. `build.rs` gathers its files.

use std::{
    io::{self, Cursor, ErrorKind},
    path::{Path, PathBuf},
    rc::Rc,
};

use super::spec::ANIMATION_TXT;
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    vfs::{self, EntryType, ReadSeek, Vfs},
};

/// Its description's path, and so what messages call it.
pub const NAME: &str = "(built-in theme)";
pub const IMAGES: &str = "res";
const ANIMATION_TXT_CONTENTS: &str = include_str!("../../../animation.txt");
/// Its frames' size and its `fit`. Its pictures go by these when they stand in for another theme's.
pub const FRAME_SIZE: Size = Size::new(792, 792);
pub const FIT: u32 = 55;

// Defines FILES.
include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

pub fn vfs() -> Rc<dyn Vfs> {
    Rc::new(EmbeddedFs(FILES))
}

/// Each file's path and contents, in a theme's folder.
pub fn theme_files() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    let in_folder = |path| if path == NAME { ANIMATION_TXT } else { path };
    FILES.iter().map(move |&(path, contents)| (in_folder(path), contents))
}

/// Each file's path and contents, in order.
#[derive(Debug)]
pub struct EmbeddedFs(pub &'static [(&'static str, &'static [u8])]);

impl EmbeddedFs {
    fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().map(|(path, _)| Path::new(path))
    }

    fn contents(&self, file: &Path) -> io::Result<&'static [u8]> {
        let found = self.0.iter().find(|(path, _)| file.as_os_str() == *path);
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
        let entry = |file: &Path| Some(folder.join(file.strip_prefix(folder).ok()?.iter().next()?));
        let mut entries = Vec::from_iter(self.paths().filter_map(entry));
        entries.dedup();
        entries
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        let bytes = self.contents(file).map_err(vfs::read_error)?;
        Ok((Box::new(Cursor::new(bytes)), bytes.len() as u64))
    }
}
