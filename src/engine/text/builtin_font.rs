//! The built-in font, a subset of Roboto Medium that `tools/subset-font` makes.

use std::rc::Rc;

use crate::engine::{embedded_fs::EmbeddedFs, vfs::VfsFile};

const PATH: &str = "(built-in font)";
static FILES: [(&str, &[u8]); 1] =
    [(PATH, include_bytes!("../../../assets/Roboto-Medium-subset.ttf"))];

pub fn file() -> VfsFile {
    VfsFile::new(Rc::new(EmbeddedFs(&FILES)), PATH.into())
}
