//! The files below a folder.

use std::path::{Path, PathBuf};

use super::file_names;
use crate::engine::{
    paths,
    vfs::{Files, Kind},
};

const DEEPEST: usize = 8;
/// More is no theme's folder, and would take long.
pub const MOST_FILES: usize = 20_000;

/// The files below `folder`, without hidden ones. It stops soon after `MOST_FILES`.
pub fn walk(files: &dyn Files, folder: &Path) -> Vec<PathBuf> {
    walk_without(files, folder, &|_| false)
}

pub fn walk_without(
    files: &dyn Files,
    folder: &Path,
    is_skipped: &dyn Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    let (mut found, mut folders, mut seen) = (Vec::new(), vec![folder.to_owned()], 0);
    for _ in 0..=DEEPEST {
        for folder in std::mem::take(&mut folders) {
            if seen > MOST_FILES {
                break;
            }
            for path in files.entries(&folder) {
                seen += 1;
                if paths::name_of(&path).starts_with('.') || is_skipped(&path) {
                    continue;
                }
                if files.has(Kind::Folder, &path) { &mut folders } else { &mut found }.push(path);
            }
        }
    }
    found.sort_by(|a, b| file_names::order(a, b));
    found
}

/// The same for every way of naming one file.
pub fn identity(files: &dyn Files, path: &Path) -> PathBuf {
    let whole = files.whole_path(path);
    if whole.as_os_str().is_empty() { path.to_owned() } else { whole }
}
