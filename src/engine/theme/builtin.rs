//! The built-in theme, which is compiled into the program. `build.rs` generates the list of its files.

use std::rc::Rc;

use super::spec::ANIMATION_TXT;
use crate::engine::{embedded_fs::EmbeddedFs, vfs::Vfs};

/// The path of the built-in theme's `animation.txt`. Messages show it as the name of the theme.
pub const ANIMATION_TXT_PATH: &str = "(built-in theme)";
pub const IMAGES: &str = "res";
const ANIMATION_TXT_CONTENTS: &str = include_str!("../../../animation.txt");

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
