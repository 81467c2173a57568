//! Lists the files in a folder and its subfolders.

use std::path::{Path, PathBuf};

use super::file_names;
use crate::engine::{
    paths,
    vfs::{EntryType, Vfs},
};

const MAX_DEPTH: usize = 8;
/// A folder with more files than this is not a theme, and would take too long to list.
pub const MAX_FILES: usize = 20_000;

/// Returns the files below `folder`, except hidden ones. The search stops soon after `MAX_FILES` entries.
pub fn list_recursive(vfs: &dyn Vfs, folder: &Path) -> Vec<PathBuf> {
    list_recursive_except(vfs, folder, &|_| false)
}

pub fn list_recursive_except(
    vfs: &dyn Vfs,
    folder: &Path,
    is_skipped: &dyn Fn(&Path) -> bool,
) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let mut pending_folders = vec![folder.to_owned()];
    let mut entry_count = 0;
    for _ in 0..=MAX_DEPTH {
        for folder in std::mem::take(&mut pending_folders) {
            if entry_count > MAX_FILES {
                break;
            }
            for path in vfs.list(&folder) {
                entry_count += 1;
                if paths::file_name(&path).starts_with('.') || is_skipped(&path) {
                    continue;
                }
                if vfs.is_type(EntryType::Folder, &path) {
                    pending_folders.push(path);
                } else {
                    files.push(path);
                }
            }
        }
    }
    files.sort_by(|a, b| file_names::compare_paths(a, b));
    files
}

/// Returns the same path for all paths that lead to one file, or `path` itself if it cannot be resolved.
pub fn canonical_path(vfs: &dyn Vfs, path: &Path) -> PathBuf {
    let canonical = vfs.canonicalize(path);
    if canonical.as_os_str().is_empty() { path.to_owned() } else { canonical }
}
