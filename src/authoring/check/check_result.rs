//! The result of `check`, and its JSON form.

use std::{collections::BTreeSet, path::PathBuf};

use serde_json::{Value, json};

use crate::engine::diagnostic::{Diagnostic, Diagnostics};

#[derive(Default)]
pub struct CheckResult {
    pub diagnostics: Diagnostics,
    pub notes: Vec<String>,
    /// The image files that the theme does not use.
    pub unused: Vec<PathBuf>,
    /// The memory for images and glyphs, on the screen where it is largest. `None` if it was not measured.
    pub memory_mb: Option<usize>,
}

impl CheckResult {
    /// Merges `other` into this result, and skips the entries that this result already has.
    pub fn merge(&mut self, other: Self) {
        let own_count = self.diagnostics.0.len();
        for diagnostic in other.diagnostics.0 {
            if !self.diagnostics.0[..own_count].contains(&diagnostic) {
                self.diagnostics.0.push(diagnostic);
            }
        }
        for note in other.notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        self.memory_mb = self.memory_mb.max(other.memory_mb);
        let own_unused = BTreeSet::from_iter(self.unused.clone());
        self.unused.extend(other.unused.into_iter().filter(|path| !own_unused.contains(path)));
    }

    /// Returns the number of errors and the number of warnings.
    pub fn counts(&self) -> (usize, usize) {
        let errors =
            self.diagnostics.0.iter().filter(|diagnostic| diagnostic.severity.is_error()).count();
        (errors, self.diagnostics.0.len() - errors)
    }

    pub fn is_ok(&self, is_strict: bool) -> bool {
        if is_strict { self.diagnostics.0.is_empty() } else { !self.diagnostics.has_errors() }
    }

    pub fn to_json(&self, is_strict: bool) -> Value {
        let (errors, warnings) = self.counts();
        let mut result = json!({
            "ok": self.is_ok(is_strict),
            "errors": errors,
            "warnings": warnings,
            "diagnostics": Vec::from_iter(self.diagnostics.0.iter().map(diagnostic_to_json)),
            "notes": self.notes,
            "unused": Vec::from_iter(self.unused.iter().map(|path| path.to_string_lossy())),
        });
        if let Some(memory_mb) = self.memory_mb {
            result["memory_mb"] = memory_mb.into();
        }
        result
    }
}

fn diagnostic_to_json(diagnostic: &Diagnostic) -> Value {
    let Diagnostic { severity, location, problem } = diagnostic;
    let line = location.line.as_ref();
    json!({
        "severity": severity.label(),
        "file": location.file.to_string_lossy(),
        "line": line.map(|line| line.number),
        "column": line.map(|line| line.column),
        "text": line.map(|line| &line.text),
        "message": problem.message,
        "help": problem.help,
    })
}
