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
        let path = self.candidate_paths(name).into_iter().find(exists)?;
        Some(self.file(path))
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
        for folder in self.candidate_paths(pattern.folder) {
            let mut names: Vec<&str> = Vec::new();
            for name in listings.names_with_prefix(&*self.vfs, folder, pattern.prefix) {
                if pattern.matches(name) {
                    let index =
                        names.partition_point(|other| paths::natural_order(other, name).is_le());
                    names.insert(index, name);
                    limits::check_frame_count(names.len()).map_err(fatal)?;
                }
            }
            if !names.is_empty() {
                let to_file_ref = |name| FileRef {
                    name: format!("{}{name}", pattern.folder),
                    ..file_ref.clone()
                };
                return Ok(names.into_iter().map(to_file_ref).collect());
            }
        }
        Err(fatal(self.unmatched_pattern_problem(&file_ref.name, &pattern)))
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
