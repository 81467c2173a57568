//! Where the files are that a description names.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{builtin, spec::Name};
use crate::engine::{
    diagnostic::{Diagnostic, Fault, Severity},
    image::limits,
    paths::{self, has_extension},
    vfs::{Asset, Files, Kind},
};

pub const DESCRIPTION: &str = "animation.txt";
/// Android's build puts a source tree's pictures into this folder.
const ADDED_BY_BUILD: &str = "charger/";

#[derive(Clone, Debug)]
pub struct Source {
    pub files: Rc<dyn Files>,
    /// The path that the user gave.
    pub asked: PathBuf,
    pub root: PathBuf,
    pub description: Option<PathBuf>,
    /// Where names are looked up, in order.
    pub images: Vec<PathBuf>,
    pub is_builtin: bool,
}

impl Source {
    pub fn builtin() -> Self {
        Self {
            files: builtin::files(),
            asked: PathBuf::new(),
            root: PathBuf::new(),
            description: Some(builtin::NAME.into()),
            images: vec![builtin::IMAGES.into()],
            is_builtin: true,
        }
    }

    /// What messages call the theme.
    pub fn path(&self) -> &Path {
        self.description.as_ref().unwrap_or(&self.root)
    }

    pub fn asset(&self, path: PathBuf) -> Asset {
        Asset::new(Rc::clone(&self.files), path)
    }

    pub fn find(&self, file: &str) -> Option<Asset> {
        let exists =
            |path: &PathBuf| matches!(self.files.kind(path), Ok(Kind::File | Kind::Folder));
        Some(self.asset(self.paths_of(file).into_iter().find(exists)?))
    }

    /// Where a file or folder of this name may be, in order.
    pub fn paths_of(&self, name: &str) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for name in [Some(name), name.strip_prefix(ADDED_BY_BUILD)].into_iter().flatten() {
            paths.extend(self.images.iter().map(|folder| folder.join(name)));
        }
        paths
    }

    /// Likewise, or what may have gone wrong.
    pub fn require(&self, Name { file, place }: &Name) -> Result<Asset, Diagnostic> {
        self.find(file).ok_or_else(|| self.miss(file).at(place, Severity::Fatal))
    }

    /// Has `read` read the file. A fault points at the line that names it, or else at the file.
    pub fn read<T>(
        &self,
        name: &Name,
        read: impl FnOnce(&Asset) -> Result<T, Fault>,
    ) -> Result<T, Diagnostic> {
        let asset = self.require(name)?;
        read(&asset).map_err(|fault| blame(fault, name, &asset))
    }

    /// The files that a pattern stands for, in natural order, from the first folder that has any.
    pub fn expand(&self, pattern: &Name) -> Result<Vec<Name>, Diagnostic> {
        let fatal = |fault: Fault| fault.at(&pattern.place, Severity::Fatal);
        let Some(wanted) = Pattern::of(&pattern.file) else { return Ok(vec![pattern.clone()]) };
        let folders = self.paths_of(wanted.folder);
        let listed = |folder: &PathBuf| self.files.entries(folder);
        for paths in folders.iter().map(listed) {
            let mut names = Vec::new();
            for name in
                paths.iter().map(|path| paths::name_of(path)).filter(|it| wanted.matches(it))
            {
                let at = names.partition_point(|it: &&str| paths::natural_order(it, name).is_le());
                names.insert(at, name);
                limits::require_frames(names.len()).map_err(fatal)?;
            }
            if !names.is_empty() {
                let named =
                    |name| Name { file: format!("{}{name}", wanted.folder), ..pattern.clone() };
                return Ok(names.into_iter().map(named).collect());
            }
        }
        Err(fatal(self.miss_pattern(&pattern.file, &wanted)))
    }
}

pub fn blame(fault: Fault, name: &Name, asset: &Asset) -> Diagnostic {
    match name.place.line {
        Some(_) => fault.about(asset.path().display()).at(&name.place, Severity::Fatal),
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
