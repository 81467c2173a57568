//! From the path that a user names to a theme's description and folders.
//!
//! A source tree keeps a theme otherwise than a device does, and any part of one stands for the whole.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{density::Density, legacy, source::ThemeSource, spec::ANIMATION_TXT};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    paths::{self, has_extension},
    vfs::{EntryType, Vfs},
};

/// The screen that is assumed where none is known.
pub const DEFAULT_SCREEN: Size = Size::new(1080, 2400);

/// Where Android keeps the description, below its resource folder.
const ANDROID_VALUES: &str = "values/charger";
/// Like the densities, these folders are parts of the theme above them.
const SUBFOLDER_NAMES: [&str; 7] =
    ["anim", "charger", "default", "fonts", "images", "res", "values"];
/// As in `res/images/default/charger`.
const MAX_DEPTH: usize = 4;
/// Any other file that is named is the description.
const OTHER_FILES: [&str; 5] = ["png", "ttf", "otf", "mk", "bp"];

impl ThemeSource {
    /// The theme that a user names, or names a part of. With none, the built-in one.
    pub fn discover(
        files: Rc<dyn Vfs>,
        path: Option<&Path>,
        screen: Size,
    ) -> Result<Self, Diagnostic> {
        let Some(path) = path else { return Ok(Self::builtin()) };
        let whole = files.canonicalize(path);
        let mut names = whole.ancestors().take(MAX_DEPTH).map(paths::file_name);
        let density = names.find_map(Density::from_name).unwrap_or(Density::for_screen(screen));
        let search = ThemeSearch { files, density: Some(density) };
        let source = match search.files.entry_type(path) {
            Ok(EntryType::Folder) => search.containing(path),
            Ok(EntryType::File) if has_extension(path, &OTHER_FILES) => {
                search.containing(paths::parent(path))
            }
            Ok(EntryType::File) => search.with_animation_txt(path),
            Ok(EntryType::BrokenLink) => return Err(not_found(path, "this link leads nowhere")),
            Err(error) => return Err(not_found(path, &error.to_string())),
        };
        Ok(Self { requested_path: path.to_owned(), ..source })
    }

    /// The theme in a folder that Android's build has made.
    pub fn from_android_res(files: Rc<dyn Vfs>, root: &Path) -> Self {
        ThemeSearch { files, density: None }.in_folder(root)
    }

    /// The same theme in another density, if that suits `screen` better.
    pub fn for_screen(&self, screen: Size) -> Option<Self> {
        self.density_folders().next()?;
        let other =
            Self::discover(Rc::clone(&self.vfs), Some(&self.requested_path), screen).ok()?;
        (other.image_folders != self.image_folders).then_some(other)
    }

    pub fn density_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.image_folders
            .iter()
            .filter(|folder| Density::from_name(paths::file_name(folder)).is_some())
    }
}

fn not_found(path: &Path, why: &str) -> Diagnostic {
    let help = format!("name a theme's folder or its {ANIMATION_TXT}");
    Problem::new(format!("there is no theme here: {why}"), help).in_file(path)
}

struct ThemeSearch {
    files: Rc<dyn Vfs>,
    /// `None` looks for no source tree.
    density: Option<Density>,
}

impl ThemeSearch {
    /// The theme that `folder` is, or is a part of.
    fn containing(&self, folder: &Path) -> ThemeSource {
        let own = self.in_folder(folder);
        let is_whole = self.parent_theme_folder(folder, &SUBFOLDER_NAMES).is_none()
            && legacy::has_frames(&own);
        if own.animation_txt.is_some() || is_whole {
            return own;
        }
        let mut part = folder.to_owned();
        for _ in 0..MAX_DEPTH {
            let Some(owner) = self.parent_theme_folder(&part, &SUBFOLDER_NAMES) else {
                // A folder with a name of the designer's own may lie in one that is a part.
                part = paths::parent(&self.files.canonicalize(&part)).to_owned();
                continue;
            };
            let whole = self.in_folder(&owner);
            if whole.animation_txt.is_some() {
                return whole;
            }
            part = owner;
        }
        own
    }

    /// The folder above, if `folder` is a density's or has one of these names.
    fn parent_theme_folder(&self, folder: &Path, names: &[&str]) -> Option<PathBuf> {
        let is_part = |path: &&Path| {
            let name = paths::file_name(path);
            names.contains(&name) || Density::from_name(name).is_some()
        };
        let whole = self.files.canonicalize(folder);
        [folder, &whole].into_iter().find(is_part).map(|part| paths::parent(part).to_owned())
    }

    fn in_folder(&self, root: &Path) -> ThemeSource {
        let mut folders = vec![root.to_owned(), root.join(ANDROID_VALUES)];
        if self.density.is_some() {
            folders.push(root.join("values"));
            folders.extend(self.density_folder(&root.join("anim")));
            folders.push(root.join("anim"));
            folders.extend(self.density_folder(root));
        }
        let mut candidates = folders.iter().map(|folder| folder.join(ANIMATION_TXT));
        match candidates.find(|file| self.files.entry_type(file).is_ok()) {
            Some(file) => self.with_animation_txt(&file),
            None => self.source(root, None),
        }
    }

    fn with_animation_txt(&self, file: &Path) -> ThemeSource {
        let folder = paths::parent(file);
        let whole = self.files.canonicalize(folder);
        let androids = [folder, &whole].into_iter().find(|it| it.ends_with(ANDROID_VALUES));
        let root = androids.map_or(folder, |values| paths::parent(paths::parent(values)));
        let mut source = self.source(root, Some(file.to_owned()));
        // As in `anim/xhdpi`.
        for _ in 0..2 {
            let Some(owner) = self.parent_theme_folder(&source.root, &["anim", "values"]) else {
                break;
            };
            self.add_folders(&mut source, &owner);
            source.root = owner;
        }
        source
    }

    fn source(&self, root: &Path, description: Option<PathBuf>) -> ThemeSource {
        let mut images = ["images", "res/images", "res"].map(|below| root.join(below)).to_vec();
        images.extend([root.to_owned(), root.join("images/default")]);
        let mut source = ThemeSource {
            vfs: Rc::clone(&self.files),
            requested_path: root.to_owned(),
            root: root.to_owned(),
            animation_txt: description,
            image_folders: images,
            is_builtin: false,
        };
        self.add_folders(&mut source, root);
        source
    }

    /// Adds those of a source tree's folders that `root` has.
    fn add_folders(&self, source: &mut ThemeSource, root: &Path) {
        if self.density.is_none() {
            return;
        }
        let mut folders = Vec::new();
        for parent in [root.join("images"), root.join("fonts"), root.to_owned()] {
            folders.extend(self.density_folder(&parent));
            folders.push(parent);
        }
        folders.extend(self.density_folder(root).map(|sized| sized.join("images")));
        for folder in folders {
            if self.files.entry_type(&folder).is_ok() && !source.image_folders.contains(&folder) {
                source.image_folders.push(folder);
            }
        }
    }

    fn density_folder(&self, parent: &Path) -> Option<PathBuf> {
        self.density?.closest_folder(&*self.files, parent)
    }
}
