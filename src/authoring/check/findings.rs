//! What `check` has found, and its verdict.

use std::{collections::BTreeSet, path::PathBuf};

use serde_json::{Value, json};

use crate::engine::diagnostic::{Diagnostic, Report};

#[derive(Default)]
pub struct Findings {
    pub report: Report,
    pub notes: Vec<String>,
    pub unused: Vec<PathBuf>,
}

impl Findings {
    /// Takes in what is not here yet.
    pub fn add(&mut self, other: Self) {
        let earlier = self.report.0.len();
        for found in other.report.0 {
            if !self.report.0[..earlier].contains(&found) {
                self.report.0.push(found);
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
    pub fn tally(&self) -> (usize, usize) {
        let errors = self.report.0.iter().filter(|found| found.severity.is_error()).count();
        (errors, self.report.0.len() - errors)
    }

    pub fn is_ok(&self, is_strict: bool) -> bool {
        if is_strict { self.report.0.is_empty() } else { !self.report.has_errors() }
    }

    pub fn to_json(&self, is_strict: bool) -> Value {
        let (errors, warnings) = self.tally();
        json!({
            "ok": self.is_ok(is_strict),
            "errors": errors,
            "warnings": warnings,
            "diagnostics": Vec::from_iter(self.report.0.iter().map(entry)),
            "notes": self.notes,
            "unused": Vec::from_iter(self.unused.iter().map(|path| path.to_string_lossy())),
        })
    }
}

fn entry(Diagnostic { severity, place, fault }: &Diagnostic) -> Value {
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
