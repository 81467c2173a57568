//! From the path that a user names to a theme's description and folders.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::lookup::{DESCRIPTION, Source};
use crate::{
    asset::{Files, Kind},
    diagnostic::{Diagnostic, Fault},
    paths,
};

/// Where Android keeps the description, below its resource folder.
const ANDROID_VALUES: &str = "values/charger";

impl Source {
    /// The theme that a user names: a folder or a description. With none, the built-in one.
    pub fn named(files: Rc<dyn Files>, path: Option<&Path>) -> Result<Self, Diagnostic> {
        let Some(path) = path else { return Ok(Self::builtin()) };
        let why = match files.kind(path) {
            Ok(Kind::Folder) => return Ok(Self::in_folder(files, path)),
            Ok(Kind::File) => return Ok(Self::described_by(files, path)),
            Ok(Kind::BrokenLink) => "this link leads nowhere".to_owned(),
            Err(error) => error.to_string(),
        };
        let help = format!("name a theme's folder or its {DESCRIPTION}");
        Err(Fault::new(format!("there is no theme here: {why}"), help).in_file(path))
    }

    pub fn in_folder(files: Rc<dyn Files>, root: &Path) -> Self {
        let candidates = [root.join(DESCRIPTION), root.join(ANDROID_VALUES).join(DESCRIPTION)];
        match candidates.iter().find(|file| files.kind(file).is_ok()) {
            Some(file) => Self::described_by(files, file),
            None => Self::new(files, root, None),
        }
    }

    fn described_by(files: Rc<dyn Files>, file: &Path) -> Self {
        let folder = paths::folder_of(file);
        let whole = files.whole_path(folder);
        let androids = [folder, &whole].into_iter().find(|it| it.ends_with(ANDROID_VALUES));
        let root = androids.map_or(folder, |values| paths::folder_of(paths::folder_of(values)));
        Self::new(files, root, Some(file.to_owned()))
    }

    fn new(files: Rc<dyn Files>, root: &Path, description: Option<PathBuf>) -> Self {
        let mut images = ["images", "res/images", "res"].map(|below| root.join(below)).to_vec();
        images.extend([root.to_owned(), root.join("images/default")]);
        Self { files, root: root.to_owned(), description, images, is_builtin: false }
    }
}
