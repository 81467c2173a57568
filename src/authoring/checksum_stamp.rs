//! The checksum stamp is the first line of an imported or exported `animation.txt`. It shows that offcharge
//! wrote the theme, and whether anyone has changed the theme since.

use std::path::Path;

use crate::engine::{
    text_file::TextFile,
    theme::spec::ANIMATION_TXT,
    vfs::{Vfs, VfsFile},
};

const STAMP_MARKER: &str = "by offcharge";

/// Returns the stamp line, whose checksum covers the rest of `animation.txt` and the images.
/// `verb` is `Imported` or `Exported`.
pub fn stamp_line(
    verb: &str,
    animation_txt: &[u8],
    images: impl Iterator<Item = impl AsRef<[u8]>>,
) -> String {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(animation_txt);
    for image in images {
        hasher.update(image.as_ref());
    }
    format!("# {verb} {STAMP_MARKER} ({:08x})\n", hasher.finalize())
}

/// Returns true if the `animation.txt` in `folder` starts with the stamp that `compute_stamp` returns for the
/// rest of that file. Such a theme has no edits by the user, so it is safe to replace.
pub fn is_intact(
    vfs: &dyn Vfs,
    folder: &Path,
    compute_stamp: impl FnOnce(&[u8]) -> String,
) -> bool {
    let text = read_file(vfs, &folder.join(ANIMATION_TXT)).unwrap_or_default();
    let Some(newline) = text.iter().position(|byte| *byte == b'\n') else { return false };
    let (first_line, rest) = text.split_at(newline + 1);
    first_line == compute_stamp(rest).as_bytes()
}

/// Returns true if the file starts with a stamp line, even if its checksum does not match.
pub fn has_stamp(animation_txt: &VfsFile) -> bool {
    let Ok(text) = TextFile::open(animation_txt) else { return false };
    text.lines().next().is_some_and(|(_, line)| line.contains(STAMP_MARKER))
}

/// Reads a whole file. Returns `None` on any error.
pub fn read_file(vfs: &dyn Vfs, path: &Path) -> Option<Vec<u8>> {
    let (mut stream, _) = vfs.open(path).ok()?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
