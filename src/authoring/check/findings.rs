//! What `check` has found, and its verdict.

use std::{collections::BTreeSet, path::PathBuf};

use serde_json::{Value, json};

use crate::engine::diagnostic::{Diagnostic, Diagnostics};

#[derive(Default)]
pub struct CheckResult {
    pub diagnostics: Diagnostics,
    pub notes: Vec<String>,
    pub unused: Vec<PathBuf>,
}

impl CheckResult {
    /// Takes in what is not here yet.
    pub fn add(&mut self, other: Self) {
        let earlier = self.diagnostics.0.len();
        for found in other.diagnostics.0 {
            if !self.diagnostics.0[..earlier].contains(&found) {
                self.diagnostics.0.push(found);
            }
        }
        for note in other.notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        let known = BTreeSet::from_iter(self.unused.clone());
        self.unused.extend(other.unused.into_iter().filter(|path| !known.contains(path)));
    }

    /// How many errors, and how many warnings.
    pub fn counts(&self) -> (usize, usize) {
        let errors = self.diagnostics.0.iter().filter(|found| found.severity.is_error()).count();
        (errors, self.diagnostics.0.len() - errors)
    }

    pub fn is_ok(&self, is_strict: bool) -> bool {
        if is_strict { self.diagnostics.0.is_empty() } else { !self.diagnostics.has_errors() }
    }

    pub fn to_json(&self, is_strict: bool) -> Value {
        let (errors, warnings) = self.counts();
        json!({
            "ok": self.is_ok(is_strict),
            "errors": errors,
            "warnings": warnings,
            "diagnostics": Vec::from_iter(self.diagnostics.0.iter().map(entry)),
            "notes": self.notes,
            "unused": Vec::from_iter(self.unused.iter().map(|path| path.to_string_lossy())),
        })
    }
}

fn entry(Diagnostic { severity, location: place, problem: fault }: &Diagnostic) -> Value {
    let line = place.line.as_ref();
    json!({
        "severity": severity.label(),
        "file": place.file.to_string_lossy(),
        "line": line.map(|line| line.number),
        "column": line.map(|line| line.column),
        "text": line.map(|line| &line.text),
        "message": fault.message,
        "help": fault.help,
    })
}
