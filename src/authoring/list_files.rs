//! The files below a folder.

use std::path::{Path, PathBuf};

use super::file_names;
use crate::engine::{
    paths,
    vfs::{EntryType, Vfs},
};

const MAX_DEPTH: usize = 8;
/// More is no theme's folder, and would take long.
pub const MAX_FILES: usize = 20_000;

/// The files below `folder`, without hidden ones. It stops soon after `MOST_FILES`.
pub fn list_recursive(files: &dyn Vfs, folder: &Path) -> Vec<PathBuf> {
    list_recursive_except(files, folder, &|_| false)
}

pub fn list_recursive_except(
    files: &dyn Vfs,
    folder: &Path,
    is_skipped: &dyn Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    let (mut found, mut folders, mut seen) = (Vec::new(), vec![folder.to_owned()], 0);
    for _ in 0..=MAX_DEPTH {
        for folder in std::mem::take(&mut folders) {
            if seen > MAX_FILES {
                break;
            }
            for path in files.list(&folder) {
                seen += 1;
                if paths::file_name(&path).starts_with('.') || is_skipped(&path) {
                    continue;
                }
                if files.is_type(EntryType::Folder, &path) { &mut folders } else { &mut found }
                    .push(path);
            }
        }
    }
    found.sort_by(|a, b| file_names::compare_paths(a, b));
    found
}

/// The same for every way of naming one file.
pub fn canonical_path(files: &dyn Vfs, path: &Path) -> PathBuf {
    let whole = files.canonicalize(path);
    if whole.as_os_str().is_empty() { path.to_owned() } else { whole }
}
