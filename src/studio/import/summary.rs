//! What the user is told: what each file was taken for, and what was left.

use std::{collections::BTreeSet, path::PathBuf};

use super::inputs::Pile;
use crate::{
    authoring::{file_names, list_files::identity},
    host::disk::Disk,
};

#[derive(Default)]
pub struct Account {
    pub lines: Vec<String>,
    taken: BTreeSet<PathBuf>,
}

impl Account {
    pub fn took(&mut self, paths: &[PathBuf], what: &str) {
        self.note(file_names::span(paths), paths, what);
    }

    /// For files that are in no order.
    pub fn took_all(&mut self, paths: &[PathBuf], what: &str) {
        if !paths.is_empty() {
            self.note(file_names::listing(paths), paths, what);
        }
    }

    pub fn note(&mut self, names: String, paths: &[PathBuf], what: &str) {
        self.lines.push(format!("took {names} for {what}"));
        self.taken.extend(paths.iter().map(|path| identity(&Disk, path)));
    }

    pub fn tell_of_rest(&mut self, pile: &Pile) {
        let is_left = |path: &&PathBuf| !self.taken.contains(&identity(&Disk, path));
        let mut left = Vec::from_iter(pile.all.iter().filter(is_left).cloned());
        for found in &pile.faults {
            if left.extract_if(.., |path| *path == found.place.file).count() > 0 {
                self.lines.push(format!("left {}", found.one_line()));
            }
        }
        if !left.is_empty() {
            self.lines.push(format!("left {}", file_names::listing(&left)));
        }
    }
}
