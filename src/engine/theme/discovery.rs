//! From the path that a user names to a theme's description and folders.
//!
//! A source tree keeps a theme otherwise than a device does, and any part of one stands for the whole.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{
    density::Density,
    legacy,
    source::{DESCRIPTION, Source},
};
use crate::engine::{
    diagnostic::{Diagnostic, Fault},
    geometry::Size,
    paths::{self, has_extension},
    vfs::{Files, Kind},
};

/// The screen that is assumed where none is known.
pub const PHONE: Size = Size::new(1080, 2400);

/// Where Android keeps the description, below its resource folder.
const ANDROID_VALUES: &str = "values/charger";
/// Like the densities, these folders are parts of the theme above them.
const PARTS: [&str; 7] = ["anim", "charger", "default", "fonts", "images", "res", "values"];
/// As in `res/images/default/charger`.
const DEEPEST: usize = 4;
/// Any other file that is named is the description.
const OTHER_FILES: [&str; 5] = ["png", "ttf", "otf", "mk", "bp"];

impl Source {
    /// The theme that a user names, or names a part of. With none, the built-in one.
    pub fn named(
        files: Rc<dyn Files>,
        path: Option<&Path>,
        screen: Size,
    ) -> Result<Self, Diagnostic> {
        let Some(path) = path else { return Ok(Self::builtin()) };
        let whole = files.whole_path(path);
        let mut names = whole.ancestors().take(DEEPEST).map(paths::name_of);
        let density = names.find_map(Density::named).unwrap_or(Density::of(screen));
        let search = Search { files, density: Some(density) };
        let source = match search.files.kind(path) {
            Ok(Kind::Folder) => search.around(path),
            Ok(Kind::File) if has_extension(path, &OTHER_FILES) => {
                search.around(paths::folder_of(path))
            }
            Ok(Kind::File) => search.described_by(path),
            Ok(Kind::BrokenLink) => return Err(nothing_at(path, "this link leads nowhere")),
            Err(error) => return Err(nothing_at(path, &error.to_string())),
        };
        Ok(Self { asked: path.to_owned(), ..source })
    }

    /// The theme in a folder that Android's build has made.
    pub fn as_built(files: Rc<dyn Files>, root: &Path) -> Self {
        Search { files, density: None }.in_folder(root)
    }

    /// The same theme in another density, if that suits `screen` better.
    pub fn for_screen(&self, screen: Size) -> Option<Self> {
        self.density_folders().next()?;
        let other = Self::named(Rc::clone(&self.files), Some(&self.asked), screen).ok()?;
        (other.images != self.images).then_some(other)
    }

    pub fn density_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.images.iter().filter(|folder| Density::named(paths::name_of(folder)).is_some())
    }
}

fn nothing_at(path: &Path, why: &str) -> Diagnostic {
    let help = format!("name a theme's folder or its {DESCRIPTION}");
    Fault::new(format!("there is no theme here: {why}"), help).in_file(path)
}

struct Search {
    files: Rc<dyn Files>,
    /// `None` looks for no source tree.
    density: Option<Density>,
}

impl Search {
    /// The theme that `folder` is, or is a part of.
    fn around(&self, folder: &Path) -> Source {
        let own = self.in_folder(folder);
        let is_whole = self.owner_of(folder, &PARTS).is_none() && legacy::has_frames(&own);
        if own.description.is_some() || is_whole {
            return own;
        }
        let mut part = folder.to_owned();
        for _ in 0..DEEPEST {
            let Some(owner) = self.owner_of(&part, &PARTS) else {
                // A folder with a name of the designer's own may lie in one that is a part.
                part = paths::folder_of(&self.files.whole_path(&part)).to_owned();
                continue;
            };
            let whole = self.in_folder(&owner);
            if whole.description.is_some() {
                return whole;
            }
            part = owner;
        }
        own
    }

    /// The folder above, if `folder` is a density's or has one of these names.
    fn owner_of(&self, folder: &Path, names: &[&str]) -> Option<PathBuf> {
        let is_part = |path: &&Path| {
            let name = paths::name_of(path);
            names.contains(&name) || Density::named(name).is_some()
        };
        let whole = self.files.whole_path(folder);
        [folder, &whole].into_iter().find(is_part).map(|part| paths::folder_of(part).to_owned())
    }

    fn in_folder(&self, root: &Path) -> Source {
        let mut folders = vec![root.to_owned(), root.join(ANDROID_VALUES)];
        if self.density.is_some() {
            folders.push(root.join("values"));
            folders.extend(self.sized(&root.join("anim")));
            folders.push(root.join("anim"));
            folders.extend(self.sized(root));
        }
        let mut candidates = folders.iter().map(|folder| folder.join(DESCRIPTION));
        match candidates.find(|file| self.files.kind(file).is_ok()) {
            Some(file) => self.described_by(&file),
            None => self.source(root, None),
        }
    }

    fn described_by(&self, file: &Path) -> Source {
        let folder = paths::folder_of(file);
        let whole = self.files.whole_path(folder);
        let androids = [folder, &whole].into_iter().find(|it| it.ends_with(ANDROID_VALUES));
        let root = androids.map_or(folder, |values| paths::folder_of(paths::folder_of(values)));
        let mut source = self.source(root, Some(file.to_owned()));
        // As in `anim/xhdpi`.
        for _ in 0..2 {
            let Some(owner) = self.owner_of(&source.root, &["anim", "values"]) else { break };
            self.add_folders(&mut source, &owner);
            source.root = owner;
        }
        source
    }

    fn source(&self, root: &Path, description: Option<PathBuf>) -> Source {
        let mut images = ["images", "res/images", "res"].map(|below| root.join(below)).to_vec();
        images.extend([root.to_owned(), root.join("images/default")]);
        let mut source = Source {
            files: Rc::clone(&self.files),
            asked: root.to_owned(),
            root: root.to_owned(),
            description,
            images,
            is_builtin: false,
        };
        self.add_folders(&mut source, root);
        source
    }

    /// Adds those of a source tree's folders that `root` has.
    fn add_folders(&self, source: &mut Source, root: &Path) {
        if self.density.is_none() {
            return;
        }
        let mut folders = Vec::new();
        for parent in [root.join("images"), root.join("fonts"), root.to_owned()] {
            folders.extend(self.sized(&parent));
            folders.push(parent);
        }
        folders.extend(self.sized(root).map(|sized| sized.join("images")));
        for folder in folders {
            if self.files.kind(&folder).is_ok() && !source.images.contains(&folder) {
                source.images.push(folder);
            }
        }
    }

    fn sized(&self, parent: &Path) -> Option<PathBuf> {
        self.density?.folder_in(&*self.files, parent)
    }
}
