//! Where the files are that a description names.

use std::{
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

/// Android's build puts a source tree's pictures into this folder.
const CHARGER_PREFIX: &str = "charger/";

#[derive(Clone, Debug)]
pub struct ThemeSource {
    pub vfs: Rc<dyn Vfs>,
    /// The path that the user gave.
    pub requested_path: PathBuf,
    pub root: PathBuf,
    pub animation_txt: Option<PathBuf>,
    /// Where names are looked up, in order.
    pub image_folders: Vec<PathBuf>,
    pub is_builtin: bool,
}

impl ThemeSource {
    pub fn builtin() -> Self {
        Self {
            vfs: builtin::vfs(),
            requested_path: PathBuf::new(),
            root: PathBuf::new(),
            animation_txt: Some(builtin::NAME.into()),
            image_folders: vec![builtin::IMAGES.into()],
            is_builtin: true,
        }
    }

    /// What messages call the theme.
    pub fn path(&self) -> &Path {
        self.animation_txt.as_ref().unwrap_or(&self.root)
    }

    pub fn file(&self, path: PathBuf) -> VfsFile {
        VfsFile::new(Rc::clone(&self.vfs), path)
    }

    pub fn find(&self, file: &str) -> Option<VfsFile> {
        let exists = |path: &PathBuf| {
            matches!(self.vfs.entry_type(path), Ok(EntryType::File | EntryType::Folder))
        };
        Some(self.file(self.candidate_paths(file).into_iter().find(exists)?))
    }

    /// Where a file or folder of this name may be, in order.
    pub fn candidate_paths(&self, name: &str) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for name in [Some(name), name.strip_prefix(CHARGER_PREFIX)].into_iter().flatten() {
            paths.extend(self.image_folders.iter().map(|folder| folder.join(name)));
        }
        paths
    }

    /// Likewise, or what may have gone wrong.
    pub fn require(
        &self,
        FileRef { name: file, location: place }: &FileRef,
    ) -> Result<VfsFile, Diagnostic> {
        self.find(file).ok_or_else(|| self.missing_file_problem(file).at(place, Severity::Fatal))
    }

    /// Has `read` read the file. A fault points at the line that names it, or else at the file.
    pub fn read<T>(
        &self,
        name: &FileRef,
        read: impl FnOnce(&VfsFile) -> Result<T, Problem>,
    ) -> Result<T, Diagnostic> {
        let asset = self.require(name)?;
        read(&asset).map_err(|fault| file_diagnostic(fault, name, &asset))
    }

    /// The files that a pattern stands for, in natural order, from the first folder that has any.
    pub fn expand(&self, pattern: &FileRef) -> Result<Vec<FileRef>, Diagnostic> {
        let fatal = |fault: Problem| fault.at(&pattern.location, Severity::Fatal);
        let Some(wanted) = Pattern::of(&pattern.name) else { return Ok(vec![pattern.clone()]) };
        let folders = self.candidate_paths(wanted.folder);
        let listed = |folder: &PathBuf| self.vfs.list(folder);
        for paths in folders.iter().map(listed) {
            let mut names = Vec::new();
            for name in
                paths.iter().map(|path| paths::file_name(path)).filter(|it| wanted.matches(it))
            {
                let at = names.partition_point(|it: &&str| paths::natural_order(it, name).is_le());
                names.insert(at, name);
                limits::check_frame_count(names.len()).map_err(fatal)?;
            }
            if !names.is_empty() {
                let named =
                    |name| FileRef { name: format!("{}{name}", wanted.folder), ..pattern.clone() };
                return Ok(names.into_iter().map(named).collect());
            }
        }
        Err(fatal(self.unmatched_pattern_problem(&pattern.name, &wanted)))
    }
}

pub fn file_diagnostic(fault: Problem, name: &FileRef, asset: &VfsFile) -> Diagnostic {
    match name.location.line {
        Some(_) => fault.with_subject(asset.path().display()).at(&name.location, Severity::Fatal),
        None => fault.in_file(asset.path()),
    }
}

/// `FOLDER/START*END.png`.
pub(super) struct Pattern<'a> {
    /// Empty, or with its slash.
    pub folder: &'a str,
    pub start: &'a str,
    end: &'a str,
}

impl<'a> Pattern<'a> {
    fn of(file: &'a str) -> Option<Self> {
        let (before, end) = without_extension(file).split_once('*')?;
        let (folder, start) = before.split_at(before.rfind('/').map_or(0, |slash| slash + 1));
        Some(Self { folder, start, end })
    }

    /// macOS leaves a hidden twin beside each file.
    fn matches(&self, name: &str) -> bool {
        let rest = without_extension(name).strip_prefix(self.start);
        has_extension(name, &["png"])
            && !name.starts_with('.')
            && rest.is_some_and(|rest| rest.ends_with(self.end))
    }
}

fn without_extension(file: &str) -> &str {
    file.rsplit_once('.').map_or(file, |(stem, _)| stem)
}
