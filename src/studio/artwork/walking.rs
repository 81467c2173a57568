//! The files below a folder.

use std::path::{Path, PathBuf};

use super::naming;
use crate::{files, paths, saving};

const DEEPEST: usize = 8;
/// More is no theme's folder, and would take long.
pub const MOST_FILES: usize = 20_000;

/// The files below `folder`, without hidden ones. It stops soon after `MOST_FILES`.
pub fn walk(folder: &Path, skipped: Option<&Path>) -> Vec<PathBuf> {
    let (mut found, mut folders, mut seen) = (Vec::new(), vec![folder.to_owned()], 0);
    for _ in 0..=DEEPEST {
        for folder in std::mem::take(&mut folders) {
            if seen > MOST_FILES {
                break;
            }
            for path in files::entries(&folder, "") {
                seen += 1;
                let is_skipped = skipped.is_some_and(|it| saving::is_same_file(&path, it));
                if paths::name_of(&path).starts_with('.') || is_skipped {
                    continue;
                }
                if path.is_dir() { &mut folders } else { &mut found }.push(path);
            }
        }
    }
    found.sort_by(|a, b| naming::order(a, b));
    found
}

/// The same for every way of naming one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
