//! A first line by which we know a theme that we wrote, and that no one has changed since.

use std::path::Path;

use crate::engine::{
    text_file::TextFile,
    theme::spec::ANIMATION_TXT,
    vfs::{Vfs, VfsFile},
};

const MAKER: &str = "by offcharge";

/// It has a checksum of all the rest, pictures included. `verb` says how the theme was made.
pub fn stamp_line(
    verb: &str,
    description: &[u8],
    pictures: impl Iterator<Item = impl AsRef<[u8]>>,
) -> String {
    let mut sum = crc32fast::Hasher::new();
    sum.update(description);
    pictures.for_each(|bytes| sum.update(bytes.as_ref()));
    format!("# {verb} {MAKER} ({:08x})\n", sum.finalize())
}

/// Whether the description in `folder` starts with the line that `of_rest` gives.
/// Such a folder holds no one's work, and may be replaced.
pub fn is_intact(files: &dyn Vfs, folder: &Path, of_rest: impl FnOnce(&[u8]) -> String) -> bool {
    let text = contents(files, &folder.join(ANIMATION_TXT)).unwrap_or_default();
    let end = text.iter().position(|byte| *byte == b'\n');
    end.is_some_and(|end| text[..=end] == *of_rest(&text[end + 1..]).as_bytes())
}

/// Whether a description has such a line, changed since or not.
pub fn has_stamp(description: &VfsFile) -> bool {
    let text = TextFile::open(description);
    text.is_ok_and(|text| text.lines().next().is_some_and(|(_, line)| line.contains(MAKER)))
}

pub fn contents(files: &dyn Vfs, file: &Path) -> Option<Vec<u8>> {
    let (mut stream, _) = files.open(file).ok()?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).ok().map(|_| bytes)
}
