//! The built-in theme, which is compiled into the program. `build.rs` generates the list of its files.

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

/// The path of the built-in theme's `animation.txt`. Messages show it as the name of the theme.
pub const ANIMATION_TXT_PATH: &str = "(built-in theme)";
pub const IMAGES: &str = "res";
const ANIMATION_TXT_CONTENTS: &str = include_str!("../../../animation.txt");
/// The built-in theme's frame size. This and `FIT`, its `fit:` value, scale the built-in `fail`, `low`, `hot`
/// and `shutdown` images when they are used as fallbacks in another theme.
pub const FRAME_SIZE: Size = Size::new(792, 792);
pub const FIT: u32 = 55;

// The generated file defines `FILES`, which has the path and the contents of each file.
include!(concat!(env!("OUT_DIR"), "/builtin.rs"));

pub fn vfs() -> Rc<dyn Vfs> {
    Rc::new(EmbeddedFs(FILES))
}

/// Returns the path and the contents of each file of the built-in theme, laid out as in a theme folder.
pub fn theme_files() -> impl Iterator<Item = (&'static str, &'static [u8])> {
    let path_in_folder = |path| if path == ANIMATION_TXT_PATH { ANIMATION_TXT } else { path };
    FILES.iter().map(move |&(path, contents)| (path_in_folder(path), contents))
}

/// A file system in memory. The slice has each file's path and contents, sorted by path.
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
}
