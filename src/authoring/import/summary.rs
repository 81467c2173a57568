//! What the user is told: what each file was taken for, and what was left.

use std::{collections::BTreeSet, path::PathBuf};

use super::inputs::ImportInputs;
use crate::authoring::{file_names, list_files::canonical_path};

#[derive(Default)]
pub struct ImportSummary {
    pub lines: Vec<String>,
    imported: Vec<PathBuf>,
}

impl ImportSummary {
    pub fn add_imported(&mut self, paths: &[PathBuf], what: &str) {
        self.add_named(file_names::format_range(paths), paths, what);
    }

    /// For files that are in no order.
    pub fn add_imported_unordered(&mut self, paths: &[PathBuf], what: &str) {
        if !paths.is_empty() {
            self.add_named(file_names::format_list(paths), paths, what);
        }
    }

    pub fn add_named(&mut self, names: String, paths: &[PathBuf], what: &str) {
        self.lines.push(format!("took {names} for {what}"));
        self.imported.extend_from_slice(paths);
    }

    pub fn add_ignored(&mut self, pile: &ImportInputs) {
        let canonical = |path: &PathBuf| canonical_path(&*pile.vfs, path);
        let imported: BTreeSet<_> = self.imported.iter().map(canonical).collect();
        let is_left = |path: &&PathBuf| !imported.contains(&canonical(path));
        let mut left = Vec::from_iter(pile.all.iter().filter(is_left).cloned());
        for found in &pile.diagnostics {
            if left.extract_if(.., |path| *path == found.location.file).count() > 0 {
                self.lines.push(format!("left {}", found.one_line()));
            }
        }
        if !left.is_empty() {
            self.lines.push(format!("left {}", file_names::format_list(&left)));
        }
    }
}
