//! Why a name finds no file, and what may have been meant.

use std::path::{Path, PathBuf};

use super::lookup::{Pattern, Source};
use crate::{
    diagnostic::{Fault, excerpt, nearest},
    paths::{self, has_extension},
};

impl Source {
    pub(super) fn miss_pattern(&self, file: &str, wanted: &Pattern) -> Fault {
        let folders = self.paths_of(wanted.folder);
        let paths = Vec::from_iter(folders.iter().flat_map(|folder| self.files.entries(folder)));
        let names =
            paths.iter().filter(|it| has_extension(it, &["png"])).map(|it| paths::name_of(it));
        let start = wanted.start.to_lowercase();
        let slips = |name: &&str| {
            let own = String::from_iter(name.to_lowercase().chars().take(start.chars().count()));
            strsim::levenshtein(&own, &start)
        };
        let help = match names.min_by_key(slips).filter(|name| slips(name) <= 2) {
            Some(name) => {
                format!("letter case counts; the nearest name is `{}{name}`", wanted.folder)
            }
            None => "add the files, or correct the pattern".to_owned(),
        };
        let message = format!("no file matches `{}`; looked in {}", excerpt(file), self.places());
        Fault::new(message, help)
    }

    fn places(&self) -> String {
        Vec::from_iter(self.images.iter().map(|place| place.to_string_lossy())).join(", ")
    }

    pub(super) fn miss(&self, file: &str) -> Fault {
        let message = format!("cannot find `{}`; looked in {}", excerpt(file), self.places());
        let wanted = Path::new(file);
        let other_case = self.images.iter().find_map(|folder| self.ignoring_case(folder, wanted));
        let misspelt = || {
            let beside =
                |folder: &PathBuf| self.files.entries(&folder.join(paths::folder_of(wanted)));
            let paths: Vec<PathBuf> = self.images.iter().flat_map(beside).collect();
            let stems = paths.iter().filter(|path| path.extension() == wanted.extension());
            let stem = |path| Path::file_stem(path)?.to_str();
            // Frames' names are all much alike, so only a slip of the finger counts.
            let is_slip = |other: &&str| {
                stem(wanted).is_some_and(|it| {
                    it.len().abs_diff(other.len()) <= 2 && strsim::levenshtein(it, other) <= 2
                })
            };
            nearest(stem(wanted)?, stems.filter_map(|path| stem(path)).filter(is_slip))
                .map(str::to_owned)
        };
        let help = match (other_case, misspelt) {
            (Some(path), _) => {
                format!("{} differs only in letter case, which counts: rename one", path.display())
            }
            _ if file.contains('*') => "only `frames:` and `layer:` take a pattern".to_owned(),
            (None, misspelt) => match misspelt() {
                Some(stem) => format!("did you mean `{}`?", wanted.with_file_name(stem).display()),
                None => "add the file, or correct the name".to_owned(),
            },
        };
        Fault { subject: Some(excerpt(file).to_owned()), ..Fault::new(message, help) }
    }

    /// The file below `folder` that a system blind to letter case would find as `file`.
    pub fn ignoring_case(&self, folder: &Path, file: &Path) -> Option<PathBuf> {
        file.iter().try_fold(folder.to_owned(), |folder, part| {
            let part = part.to_string_lossy().to_lowercase();
            self.files
                .entries(&folder)
                .into_iter()
                .find(|it| paths::name_of(it).to_lowercase() == part)
        })
    }
}
