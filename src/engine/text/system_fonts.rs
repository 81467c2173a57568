//! Lists the system's fonts in the order in which they are tried for a script.

use std::{
    cell::OnceCell,
    cmp::Reverse,
    collections::BinaryHeap,
    path::{Path, PathBuf},
    rc::Rc,
};

use unicode_script::Script;

use crate::engine::{
    image::outline_font::FONT_EXTENSIONS,
    paths::{self, has_extension},
    vfs::{EntryType, Vfs, VfsFile},
};

/// These limits bound the search if a folder is huge, or contains a link to itself.
const MAX_DEPTH: usize = 4;
const MAX_ENTRIES: usize = 10_000;
/// A font with one of these words in its file name is tried after the regular ones.
const OTHER_STYLES: [&str; 10] = [
    "black",
    "bold",
    "condensed",
    "italic",
    "light",
    "mono",
    "oblique",
    "serif",
    "thin",
    "fallback",
];

/// The fonts in the folders of the `font_dirs` setting. The default value has no fonts.
#[derive(Clone, Debug, Default)]
pub struct SystemFonts {
    folders: Vec<VfsFile>,
    /// The folders are listed only when a glyph is missing from all other fonts.
    files: OnceCell<Vec<VfsFile>>,
}

impl SystemFonts {
    pub fn new(vfs: &Rc<dyn Vfs>, folders: &[PathBuf]) -> Self {
        let folders = folders.iter().map(|path| VfsFile::new(Rc::clone(vfs), path.clone()));
        Self { folders: folders.collect(), files: OnceCell::new() }
    }

    /// Returns true if the folders have been searched for a font.
    pub fn has_been_searched(&self) -> bool {
        self.files.get().is_some()
    }

    /// Returns all font files, the best for `script` first. The order comes from the names alone, so that
    /// usually only one file has to be opened.
    pub(super) fn candidates(&self, script: Option<Script>) -> impl Iterator<Item = &VfsFile> {
        let files = self.files.get_or_init(|| list_fonts(&self.folders));
        let script_name = name_in_file_names(script);
        let mut ranked = BinaryHeap::new();
        for (index, file) in files.iter().enumerate() {
            ranked.push(Reverse((rank(file.path(), &script_name), index)));
        }
        std::iter::from_fn(move || ranked.pop().map(|Reverse((_, index))| &files[index]))
    }
}

fn list_fonts(folders: &[VfsFile]) -> Vec<VfsFile> {
    let mut fonts = Vec::new();
    let mut folders = folders.to_vec();
    let mut entry_count = 0;
    for _ in 0..=MAX_DEPTH {
        for folder in std::mem::take(&mut folders) {
            for path in folder.vfs().list(folder.path()) {
                entry_count += 1;
                if entry_count > MAX_ENTRIES {
                    return fonts;
                }
                let entry = VfsFile::new(Rc::clone(folder.vfs()), path);
                if has_extension(entry.path(), &FONT_EXTENSIONS) {
                    fonts.push(entry);
                } else if folder.vfs().is_type(EntryType::Folder, entry.path()) {
                    folders.push(entry);
                }
            }
        }
    }
    fonts
}

/// Returns the word by which the Noto fonts of Android and Linux name `script`, in lower case.
fn name_in_file_names(script: Option<Script>) -> String {
    match script {
        None => String::new(),
        Some(
            Script::Han | Script::Hiragana | Script::Katakana | Script::Hangul | Script::Bopomofo,
        ) => "cjk".to_owned(),
        Some(script) => script.full_name().replace('_', "").to_ascii_lowercase(),
    }
}

/// A lower rank is better: the font is named after the script, is regular, is sans serif, and has a short name.
fn rank(path: &Path, script_name: &str) -> (bool, usize, bool, usize) {
    let name = paths::file_name(path).to_ascii_lowercase();
    let other_styles = OTHER_STYLES.iter().filter(|style| name.contains(**style)).count();
    (!name.contains(script_name), other_styles, !name.contains("sans"), name.len())
}
