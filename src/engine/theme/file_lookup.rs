//! Resolves the file names and patterns in `animation.txt` to files in the theme's folders.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{builtin, spec::FileRef};
use crate::engine::{
    diagnostic::{Diagnostic, Problem, Severity},
    image::limits,
    paths::{self, has_extension},
    vfs::{EntryType, Vfs, VfsFile},
};

/// Android's build installs a theme's images in this folder. A source tree lacks it, so a name is also
/// looked up without this prefix.
const CHARGER_PREFIX: &str = "charger/";

#[derive(Clone, Debug)]
pub struct ThemeSource {
    pub vfs: Rc<dyn Vfs>,
    /// The path that the user gave.
    pub requested_path: PathBuf,
    pub root: PathBuf,
    pub animation_txt: Option<PathBuf>,
    /// The folders that are searched for images and fonts, in search order.
    pub image_folders: Vec<PathBuf>,
    pub is_builtin: bool,
}

impl ThemeSource {
    pub fn builtin() -> Self {
        Self {
            vfs: builtin::vfs(),
            requested_path: PathBuf::new(),
            root: PathBuf::new(),
            animation_txt: Some(builtin::ANIMATION_TXT_PATH.into()),
            image_folders: vec![builtin::IMAGES.into()],
            is_builtin: true,
        }
    }

    /// Returns the path that identifies the theme in messages.
    pub fn path(&self) -> &Path {
        self.animation_txt.as_ref().unwrap_or(&self.root)
    }

    pub fn file(&self, path: PathBuf) -> VfsFile {
        VfsFile::new(Rc::clone(&self.vfs), path)
    }

    pub fn find(&self, name: &str) -> Option<VfsFile> {
        let exists = |path: &PathBuf| {
            matches!(self.vfs.entry_type(path), Ok(EntryType::File | EntryType::Folder))
        };
        let mut path = self.candidate_paths(name).into_iter().find(exists);
        if path.is_none() && !name.is_ascii() {
            path = self.paths_with_other_accents(name).into_iter().find(exists);
        }
        Some(self.file(path?))
    }

    /// Returns the existing paths whose names are `name` in any of the ways that Unicode has to write it.
    fn paths_with_other_accents(&self, name: &str) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for name in [Some(name), name.strip_prefix(CHARGER_PREFIX)].into_iter().flatten() {
            for folder in &self.image_folders {
                paths.extend(self.find_equivalent(folder, name.as_ref(), paths::decomposed));
            }
        }
        paths
    }

    /// Looks up the relative path `file` in `folder`. Two names match if `key` returns the same for both.
    pub(super) fn find_equivalent(
        &self,
        folder: &Path,
        file: &Path,
        key: fn(&str) -> String,
    ) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for component in file {
            let wanted = key(&component.to_string_lossy());
            let entries = self.vfs.list(&path);
            path = entries.into_iter().find(|entry| key(paths::file_name(entry)) == wanted)?;
        }
        Some(path)
    }

    /// Returns the paths at which a file or folder called `name` may be, in search order.
    pub fn candidate_paths(&self, name: &str) -> Vec<PathBuf> {
        let mut paths = Vec::from_iter(self.image_folders.iter().map(|folder| folder.join(name)));
        if let Some(unprefixed) = name.strip_prefix(CHARGER_PREFIX) {
            paths.extend(self.image_folders.iter().map(|folder| folder.join(unprefixed)));
        }
        paths
    }

    /// Finds the file, or returns a fatal error that suggests why it is missing.
    pub fn require(&self, FileRef { name, location }: &FileRef) -> Result<VfsFile, Diagnostic> {
        self.find(name).ok_or_else(|| self.missing_file_problem(name).at(location, Severity::Fatal))
    }

    /// Finds the file and passes it to `read`. An error from `read` gets its location from
    /// [`file_diagnostic`].
    pub fn read<T>(
        &self,
        name: &FileRef,
        read: impl FnOnce(&VfsFile) -> Result<T, Problem>,
    ) -> Result<T, Diagnostic> {
        let file = self.require(name)?;
        read(&file).map_err(|problem| file_diagnostic(problem, name, &file))
    }

    /// Returns the files that match a pattern, in natural order (`f9` before `f10`). They all come from the
    /// first image folder that has a match. A name without `*` is returned unchanged.
    pub fn expand_pattern(
        &self,
        file_ref: &FileRef,
        listings: &mut FolderListings,
    ) -> Result<Vec<FileRef>, Diagnostic> {
        let fatal = |problem: Problem| problem.at(&file_ref.location, Severity::Fatal);
        let Some(pattern) = Pattern::parse(&file_ref.name) else {
            return Ok(vec![file_ref.clone()]);
        };
        let mut names = Vec::new();
        for folder in self.candidate_paths(pattern.folder) {
            if names.is_empty() {
                let candidates = listings.names_with_prefix(&*self.vfs, folder, pattern.prefix);
                names.extend(candidates.iter().filter(|name| pattern.matches(name)).cloned());
            }
        }
        if names.is_empty() && !file_ref.name.is_ascii() {
            names = self.matches_with_other_accents(&pattern);
        }
        limits::check_frame_count(names.len()).map_err(fatal)?;
        let mut sorted: Vec<&str> = Vec::new();
        for name in &names {
            let index = sorted.partition_point(|other| paths::natural_order(other, name).is_le());
            sorted.insert(index, name);
        }
        if !sorted.is_empty() {
            let to_file_ref =
                |name| FileRef { name: format!("{}{name}", pattern.folder), ..file_ref.clone() };
            return Ok(sorted.into_iter().map(to_file_ref).collect());
        }
        Err(fatal(self.unmatched_pattern_problem(&file_ref.name, &pattern)))
    }

    fn matches_with_other_accents(&self, pattern: &Pattern) -> Vec<String> {
        let [prefix, suffix] = [pattern.prefix, pattern.suffix].map(paths::decomposed);
        let decomposed = Pattern { folder: pattern.folder, prefix: &prefix, suffix: &suffix };
        let mut names = Vec::new();
        for folder in self.paths_with_other_accents(pattern.folder) {
            if names.is_empty() {
                names.extend(
                    self.vfs.list(&folder).iter().map(|path| paths::file_name(path).to_owned()),
                );
                names.retain(|name| decomposed.matches(&paths::decomposed(name)));
            }
        }
        names
    }
}

/// The file names in the folders that patterns have searched, so that many patterns list a folder only once.
#[derive(Default)]
pub struct FolderListings {
    /// Each list is sorted, so that the names with one prefix are adjacent.
    names: BTreeMap<PathBuf, Vec<String>>,
}

impl FolderListings {
    fn names_with_prefix(&mut self, vfs: &dyn Vfs, folder: PathBuf, prefix: &str) -> &[String] {
        let names = self.names.entry(folder).or_insert_with_key(|folder| {
            let entries = vfs.list(folder);
            // A name that is not UTF-8 is returned as empty, which would be out of order.
            let names = entries.iter().map(|entry| paths::file_name(entry));
            names.filter(|name| !name.is_empty()).map(str::to_owned).collect()
        });
        let rest = &names[names.partition_point(|name| name.as_str() < prefix)..];
        &rest[..rest.partition_point(|name| name.starts_with(prefix))]
    }
}

/// Returns a fatal error that points at the line that names the file or, if no line does, at the file itself.
pub fn file_diagnostic(problem: Problem, name: &FileRef, file: &VfsFile) -> Diagnostic {
    match name.location.line {
        Some(_) => problem.with_subject(file.path().display()).at(&name.location, Severity::Fatal),
        None => problem.in_file(file.path()),
    }
}

/// A file name pattern of the form `FOLDER/PREFIX*SUFFIX.png`.
pub(super) struct Pattern<'a> {
    /// The folder with its trailing slash, or an empty string if the pattern has no folder.
    pub folder: &'a str,
    pub prefix: &'a str,
    suffix: &'a str,
}

impl<'a> Pattern<'a> {
    fn parse(file: &'a str) -> Option<Self> {
        let (before_star, suffix) = without_extension(file).split_once('*')?;
        let (folder, prefix) =
            before_star.split_at(before_star.rfind('/').map_or(0, |slash| slash + 1));
        Some(Self { folder, prefix, suffix })
    }

    /// Hidden files never match, because macOS adds a hidden `._NAME` metadata file next to each file.
    fn matches(&self, name: &str) -> bool {
        let rest = without_extension(name).strip_prefix(self.prefix);
        has_extension(name, &["png"])
            && !name.starts_with('.')
            && rest.is_some_and(|rest| rest.ends_with(self.suffix))
    }
}

fn without_extension(file: &str) -> &str {
    file.rsplit_once('.').map_or(file, |(stem, _)| stem)
}
