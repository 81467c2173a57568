//! The built-in `fail`, `low`, `hot` and `shutdown` pictures, for a theme that has none of its own.

use std::rc::Rc;

use crate::engine::{
    charger::SpecialPicture, embedded_fs::EmbeddedFs, geometry::Size, vfs::VfsFile,
};

/// The pictures are scaled like a theme with frames of this size and this `fit:` value.
pub const FRAME_SIZE: Size = Size::new(792, 792);
pub const FIT: u32 = 55;

/// In the order of [`SpecialPicture::ALL`].
static FILES: [(&str, &[u8]); SpecialPicture::ALL.len()] = [
    ("(built-in fail.png)", include_bytes!("../../../assets/fail.png")),
    ("(built-in low.png)", include_bytes!("../../../assets/low.png")),
    ("(built-in hot.png)", include_bytes!("../../../assets/hot.png")),
    ("(built-in shutdown.png)", include_bytes!("../../../assets/shutdown.png")),
];

pub fn file(picture: SpecialPicture) -> VfsFile {
    let (path, _) = FILES[picture as usize];
    VfsFile::new(Rc::new(EmbeddedFs(&FILES)), path.into())
}
