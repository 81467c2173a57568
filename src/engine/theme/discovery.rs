//! Finds a theme's `animation.txt` and image folders, starting from the path that the user gave.
//!
//! An Android source tree lays out a theme differently from a device. In a source tree, the path of any file
//! or subfolder of a theme selects the whole theme.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use super::{
    density::Density, file_lookup::ThemeSource, spec::ANIMATION_TXT, without_animation_txt,
};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    paths::{self, has_extension},
    vfs::{EntryType, Vfs},
};

/// The screen size that is assumed when the real size is unknown.
pub const DEFAULT_SCREEN: Size = Size::new(1080, 2400);

/// The folder that contains `animation.txt` on Android, relative to the resource folder.
const ANDROID_VALUES_FOLDER: &str = "values/charger";
/// A folder with one of these names, or a density folder such as `xhdpi`, belongs to the theme in its parent.
const SUBFOLDER_NAMES: [&str; 8] =
    ["anim", "charger", "default", "fonts", "images", "res", "strings", "values"];
/// How many levels below a theme's root a subfolder can be. The deepest is `res/images/default/charger`.
const MAX_DEPTH: usize = 4;
/// A path with one of these extensions selects the theme that contains the file. A file with any other
/// extension is read as the theme's `animation.txt`.
const THEME_FILE_EXTENSIONS: [&str; 7] = ["png", "ttf", "otf", "ttc", "otc", "mk", "bp"];

impl ThemeSource {
    /// Finds the theme at `path`, or the one that contains `path`. With no path, returns the built-in theme.
    pub fn discover(
        vfs: Rc<dyn Vfs>,
        path: Option<&Path>,
        screen: Size,
    ) -> Result<Self, Diagnostic> {
        let Some(path) = path else { return Ok(Self::builtin()) };
        let canonical = vfs.canonicalize(path);
        let mut names = canonical.ancestors().take(MAX_DEPTH).map(paths::file_name);
        let density = names.find_map(Density::from_name).unwrap_or(Density::for_screen(screen));
        let search = ThemeSearch { vfs, density: Some(density) };
        let source = match search.vfs.entry_type(path) {
            Ok(EntryType::Folder) => search.theme_containing(path),
            Ok(EntryType::File) if has_extension(path, &THEME_FILE_EXTENSIONS) => {
                search.theme_containing(paths::parent(path))
            }
            Ok(EntryType::File) => search.theme_from_animation_txt(path),
            Ok(EntryType::BrokenLink) => {
                return Err(not_found_error(path, "the symbolic link is broken"));
            }
            Err(error) => return Err(not_found_error(path, &error.to_string())),
        };
        Ok(Self { requested_path: path.to_owned(), ..source })
    }

    /// Returns the theme in a resource folder that Android's build has installed, such as `/vendor/etc/res`.
    pub fn from_android_res(vfs: Rc<dyn Vfs>, root: &Path) -> Self {
        ThemeSearch { vfs, density: None }.theme_in_folder(root)
    }

    /// Returns the same theme in another screen density (such as `xhdpi`), if that suits `screen` better.
    pub fn for_screen(&self, screen: Size) -> Option<Self> {
        // A theme that has no folder for a screen density, such as `xhdpi`, has only one size.
        self.density_folders().next()?;
        let other =
            Self::discover(Rc::clone(&self.vfs), Some(&self.requested_path), screen).ok()?;
        if other.image_folders == self.image_folders { None } else { Some(other) }
    }

    pub fn density_folders(&self) -> impl Iterator<Item = &PathBuf> {
        self.image_folders
            .iter()
            .filter(|folder| Density::from_name(paths::file_name(folder)).is_some())
    }
}

fn not_found_error(path: &Path, reason: &str) -> Diagnostic {
    let help = format!("name a theme's folder or its {ANIMATION_TXT}");
    Problem::new(format!("there is no theme here: {reason}"), help).in_file(path)
}

struct ThemeSearch {
    vfs: Rc<dyn Vfs>,
    /// The preferred screen density. With `None`, the extra folders of an Android source tree are skipped.
    density: Option<Density>,
}

impl ThemeSearch {
    /// Returns the theme that is in `folder`, or of which `folder` is a subfolder.
    fn theme_containing(&self, folder: &Path) -> ThemeSource {
        let own_theme = self.theme_in_folder(folder);
        let is_legacy_root = self.parent_theme_folder(folder, &SUBFOLDER_NAMES).is_none()
            && without_animation_txt::has_frames(&own_theme);
        if own_theme.animation_txt.is_some() || is_legacy_root {
            return own_theme;
        }
        let mut current = folder.to_owned();
        for _ in 0..MAX_DEPTH {
            let Some(parent) = self.parent_theme_folder(&current, &SUBFOLDER_NAMES) else {
                // A folder with an unknown name may still be inside a known subfolder, as in `images/glow`.
                current = paths::parent(&self.vfs.canonicalize(&current)).to_owned();
                continue;
            };
            let parent_theme = self.theme_in_folder(&parent);
            if parent_theme.animation_txt.is_some() {
                return parent_theme;
            }
            current = parent;
        }
        own_theme
    }

    /// Returns the parent of `folder`, if `folder` is named after a screen density or has one of the `names`.
    fn parent_theme_folder(&self, folder: &Path, names: &[&str]) -> Option<PathBuf> {
        let canonical = self.vfs.canonicalize(folder);
        for path in [folder, &canonical] {
            let name = paths::file_name(path);
            if names.contains(&name) || Density::from_name(name).is_some() {
                return Some(paths::parent(path).to_owned());
            }
        }
        None
    }

    fn theme_in_folder(&self, root: &Path) -> ThemeSource {
        let mut folders = vec![root.to_owned(), root.join(ANDROID_VALUES_FOLDER)];
        if self.density.is_some() {
            folders.push(root.join("values"));
            if let Some(folder) = self.density_folder(&root.join("anim")) {
                folders.push(folder);
            }
            folders.push(root.join("anim"));
            if let Some(folder) = self.density_folder(root) {
                folders.push(folder);
            }
        }
        let mut candidates = folders.iter().map(|folder| folder.join(ANIMATION_TXT));
        match candidates.find(|file| self.vfs.entry_type(file).is_ok()) {
            Some(file) => self.theme_from_animation_txt(&file),
            None => self.new_source(root, None),
        }
    }

    fn theme_from_animation_txt(&self, file: &Path) -> ThemeSource {
        let folder = paths::parent(file);
        let canonical = self.vfs.canonicalize(folder);
        let values_folder =
            [folder, &canonical].into_iter().find(|path| path.ends_with(ANDROID_VALUES_FOLDER));
        let root = values_folder.map_or(folder, |values| paths::parent(paths::parent(values)));
        let mut source = self.new_source(root, Some(file.to_owned()));
        // A theme's whole folder may have been copied to where Android keeps only `animation.txt`.
        if values_folder.is_some() {
            for own_folder in [folder.join("images"), folder.join("res")] {
                if self.vfs.is_type(EntryType::Folder, &own_folder) {
                    source.image_folders.push(own_folder);
                }
            }
            source.image_folders.push(folder.to_owned());
        }
        // In a source tree, `animation.txt` can be up to two levels below the root, as in `anim/xhdpi`.
        for _ in 0..2 {
            let Some(parent) = self.parent_theme_folder(&source.root, &["anim", "values"]) else {
                break;
            };
            self.add_source_tree_folders(&mut source, &parent);
            source.root = parent;
        }
        source
    }

    fn new_source(&self, root: &Path, animation_txt: Option<PathBuf>) -> ThemeSource {
        let mut image_folders =
            ["images", "res/images", "res"].map(|subfolder| root.join(subfolder)).to_vec();
        image_folders.extend([root.to_owned(), root.join("images/default")]);
        let mut source = ThemeSource {
            vfs: Rc::clone(&self.vfs),
            requested_path: root.to_owned(),
            root: root.to_owned(),
            animation_txt,
            image_folders,
            is_builtin: false,
        };
        self.add_source_tree_folders(&mut source, root);
        source
    }

    /// Adds the image and font folders of an Android source tree to the search list, if they exist in `root`.
    fn add_source_tree_folders(&self, source: &mut ThemeSource, root: &Path) {
        if self.density.is_none() {
            return;
        }
        let mut folders = Vec::new();
        for parent in [root.join("images"), root.join("fonts"), root.to_owned()] {
            if let Some(folder) = self.density_folder(&parent) {
                folders.push(folder);
            }
            folders.push(parent);
        }
        if let Some(folder) = self.density_folder(root) {
            folders.push(folder.join("images"));
        }
        for folder in folders {
            if self.vfs.entry_type(&folder).is_ok() && !source.image_folders.contains(&folder) {
                source.image_folders.push(folder);
            }
        }
    }

    fn density_folder(&self, parent: &Path) -> Option<PathBuf> {
        self.density?.closest_folder(&*self.vfs, parent)
    }
}
