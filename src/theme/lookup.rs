//! Where the files are that a description names.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{builtin, description::Name};
use crate::{
    asset::{Asset, Files, Kind},
    diagnostic::{Diagnostic, Fault, Severity, excerpt, nearest},
    paths::{self, has_extension},
    picture::limits,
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
        let paths = Vec::from_iter(folders.iter().flat_map(listed));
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
        let message =
            format!("no file matches `{}`; looked in {}", excerpt(&pattern.file), self.places());
        Err(fatal(Fault::new(message, help)))
    }

    fn places(&self) -> String {
        Vec::from_iter(self.images.iter().map(|place| place.to_string_lossy())).join(", ")
    }

    fn miss(&self, file: &str) -> Fault {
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

pub fn blame(fault: Fault, name: &Name, asset: &Asset) -> Diagnostic {
    match name.place.line {
        Some(_) => fault.about(asset.path().display()).at(&name.place, Severity::Fatal),
        None => fault.in_file(asset.path()),
    }
}

/// `FOLDER/START*END.png`.
struct Pattern<'a> {
    /// Empty, or with its slash.
    folder: &'a str,
    start: &'a str,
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
