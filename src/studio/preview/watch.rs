//! Noticing saves. Folders are watched, not files, since many editors save by renaming.

use std::{
    collections::BTreeSet,
    path::{self, Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
};

use notify::{Event, EventKind, RecommendedWatcher, RecursiveMode, Watcher};

use crate::{
    authoring::load_theme,
    engine::{
        image::AlphaMode,
        paths::{self, has_extension},
        theme::{ThemeSource, legacy::STRIP, spec::ANIMATION_TXT},
    },
};

pub struct ThemeWatcher {
    watcher: RecommendedWatcher,
    /// The theme's description and folders. Pictures and fonts are told by their names.
    parts: Arc<Mutex<BTreeSet<PathBuf>>>,
}

impl ThemeWatcher {
    /// `None` for a theme with no files.
    pub fn new(
        source: &ThemeSource,
        on_save: impl Fn() + Send + 'static,
    ) -> notify::Result<Option<Self>> {
        if source.is_builtin {
            return Ok(None);
        }
        let parts = Arc::new(Mutex::new(BTreeSet::new()));
        let known = Arc::clone(&parts);
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            let known = known.lock().unwrap_or_else(PoisonError::into_inner);
            let is_in_theme =
                |path: &Path| path.parent().is_some_and(|folder| known.contains(folder));
            let is_art = |path: &Path| {
                has_extension(path, &["png", "ttf", "otf"]) || path.ends_with(ANIMATION_TXT)
            };
            let matters =
                |path: &PathBuf| known.contains(path) || (is_in_theme(path) && is_art(path));
            if event.is_ok_and(|it| {
                !matches!(it.kind, EventKind::Access(_)) && it.paths.iter().any(matters)
            }) {
                on_save();
            }
        })?;
        let mut watch = Self { watcher, parts };
        watch.follow(source);
        Ok(Some(watch))
    }

    /// Watches each folder in which a file of the theme is or may turn up.
    pub fn follow(&mut self, source: &ThemeSource) {
        let ThemeSource { root, animation_txt: description, image_folders: images, .. } = source;
        let mut names = load_theme::referenced_names(source, AlphaMode::Flatten);
        names.insert(STRIP.to_owned());
        let below: BTreeSet<&Path> =
            names.iter().flat_map(|name| Path::new(name).ancestors().skip(1)).collect();
        let possible =
            images.iter().flat_map(|images| below.iter().map(|below| images.join(below)));
        let linked = load_theme::referenced_files(source)
            .into_iter()
            .flat_map(|file| [file.canonicalize().ok(), Some(file)]);
        let folders = possible.chain(linked.flatten().map(|file| paths::parent(&file).to_owned()));
        let mut parts: BTreeSet<PathBuf> =
            folders.chain(description.clone()).filter_map(|it| path::absolute(it).ok()).collect();

        // The folder above tells when the whole theme is replaced.
        let above = path::absolute(root).ok().and_then(|root| root.parent().map(Path::to_owned));
        for folder in parts.iter().chain(&above).filter(|path| path.is_dir()) {
            let _ = self.watcher.watch(folder, RecursiveMode::NonRecursive);
        }
        self.parts.lock().unwrap_or_else(PoisonError::into_inner).append(&mut parts);
    }
}
