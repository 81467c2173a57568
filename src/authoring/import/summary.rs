//! The summary that `import` prints: what each file was used for, and which files were ignored.

use std::{collections::BTreeSet, path::PathBuf};

use super::inputs::ImportInputs;
use crate::authoring::{file_names, list_files::canonical_path};

#[derive(Default)]
pub struct ImportSummary {
    pub lines: Vec<String>,
    imported: Vec<PathBuf>,
}

impl ImportSummary {
    pub fn add_imported(&mut self, paths: &[PathBuf], purpose: &str) {
        self.add_line(format!("imported {} as {purpose}", file_names::format_range(paths)), paths);
    }

    /// Adds a line to the summary, and records that the files in `paths` were used.
    pub fn add_line(&mut self, line: String, paths: &[PathBuf]) {
        self.lines.push(line);
        self.imported.extend_from_slice(paths);
    }

    /// Lists the input files that were not used. An unreadable file gets its own line, with the error.
    pub fn add_ignored(&mut self, inputs: &ImportInputs) {
        let canonical = |path: &PathBuf| canonical_path(&*inputs.vfs, path);
        let imported: BTreeSet<_> = self.imported.iter().map(canonical).collect();
        let mut ignored = inputs.paths.clone();
        ignored.retain(|path| !imported.contains(&canonical(path)));
        let mut unreported = BTreeSet::from_iter(ignored.clone());
        for diagnostic in &inputs.diagnostics {
            if unreported.remove(&diagnostic.location.file) {
                self.lines.push(format!("ignored {}", diagnostic.one_line()));
            }
        }
        ignored.retain(|path| unreported.contains(path));
        if !ignored.is_empty() {
            self.lines.push(format!("ignored {}", file_names::format_list(&ignored)));
        }
    }
}
