//! Detects changes to a theme's files. It watches folders instead of files, because many editors save by
//! renaming a new file over the old one.

use std::{
    collections::BTreeSet,
    path::{self, Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use crate::{
    authoring::{load_theme, zip_mount},
    engine::{
        image::{AlphaMode, outline_font::FONT_EXTENSIONS},
        paths::{self, has_extension},
        theme::{
            ThemeSource, spec::ANIMATION_TXT, strings::STRINGS_FOLDER,
            without_animation_txt::DEFAULT_STRIP,
        },
    },
    host::disk::DiskFs,
};

pub struct ThemeWatcher {
    watcher: RecommendedWatcher,
    /// The theme's `animation.txt` and its folders. Images and fonts are recognised by their extensions.
    theme_paths: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl ThemeWatcher {
    /// Returns `None` for the built-in theme, which has no files to watch.
    pub fn new(
        source: &ThemeSource,
        on_change: impl Fn() + Send + 'static,
    ) -> notify::Result<Option<Self>> {
        if source.is_builtin {
            return Ok(None);
        }
        let theme_paths = Arc::new(Mutex::new(BTreeSet::new()));
        let shared_paths = Arc::clone(&theme_paths);
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let theme_paths = shared_paths.lock().unwrap_or_else(PoisonError::into_inner);
            if let Ok(event) = event
                && !matches!(event.kind, EventKind::Access(_))
                && event.paths.iter().any(|path| belongs_to_theme(path, &theme_paths))
            {
                on_change();
            }
        })?;
        let mut theme_watcher = Self { watcher, theme_paths };
        theme_watcher.add_watches(source);
        Ok(Some(theme_watcher))
    }

    /// Watches each folder that contains a file of the theme, or in which a missing file may be created.
    pub fn add_watches(&mut self, source: &ThemeSource) {
        let mut names = load_theme::referenced_names(source, AlphaMode::Flatten);
        names.insert(DEFAULT_STRIP.to_owned());
        let subfolders: BTreeSet<&Path> =
            names.iter().flat_map(|name| Path::new(name).ancestors().skip(1)).collect();

        let mut new_paths = Vec::new();
        for image_folder in &source.image_folders {
            new_paths.extend(subfolders.iter().map(|subfolder| image_folder.join(subfolder)));
        }
        for file in load_theme::referenced_files(source) {
            // If the file is a symbolic link, the folder of its target is watched too.
            if let Ok(target) = file.canonicalize() {
                new_paths.push(paths::parent(&target).to_owned());
            }
            new_paths.push(paths::parent(&file).to_owned());
        }
        if let Some(animation_txt) = &source.animation_txt {
            new_paths.push(animation_txt.clone());
        }
        let zip = zip_mount::zip_in_path(&DiskFs, &source.root);
        if let Some(zip) = zip {
            // macOS reports paths with their symbolic links resolved.
            new_paths = Vec::from_iter(zip.canonicalize().into_iter().chain([zip.to_owned()]));
        }
        let mut new_paths: BTreeSet<PathBuf> =
            new_paths.iter().filter_map(|path| path::absolute(path).ok()).collect();

        // The parent of the theme's folder is watched too, to detect when the whole folder is replaced.
        let parent = path::absolute(zip.unwrap_or(&source.root))
            .ok()
            .and_then(|root| root.parent().map(Path::to_owned));
        for folder in new_paths.iter().chain(&parent).filter(|path| path.is_dir()) {
            let _ = self.watcher.watch(folder, RecursiveMode::NonRecursive);
        }
        self.theme_paths.lock().unwrap_or_else(PoisonError::into_inner).append(&mut new_paths);
    }
}

/// Returns true if `path` is one of `theme_paths`, or is a file that a theme can use in one of them.
fn belongs_to_theme(path: &Path, theme_paths: &BTreeSet<PathBuf>) -> bool {
    let is_in_theme_folder = path.parent().is_some_and(|folder| theme_paths.contains(folder));
    let is_theme_file = has_extension(path, &["png"])
        || has_extension(path, &FONT_EXTENSIONS)
        || path.ends_with(ANIMATION_TXT)
        || (paths::parent(path).ends_with(STRINGS_FOLDER) && has_extension(path, &["txt"]));
    theme_paths.contains(path) || (is_in_theme_folder && is_theme_file)
}
