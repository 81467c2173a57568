//! The files of the theme that is open on the web page, and the edits that can be made to them.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::{Result, bail};

use super::file_placement;
use crate::{
    authoring::{
        file_names, find_theme,
        load_theme::{self, LoadResult},
        memory_fs::MemoryFs,
    },
    engine::{
        diagnostic::{Diagnostic, Diagnostics},
        geometry::Size,
        image::AlphaMode,
        paths::has_extension,
        theme::{DEFAULT_SCREEN, ThemeSource, builtin},
    },
};

/// The folder name of the built-in theme, which is open when the page starts.
const INITIAL_THEME_NAME: &str = "my-theme";

/// An immutable set of theme files. Each edit returns a new `ThemeFolder`, so the last valid theme can
/// still read its own files while the edited theme has errors.
#[derive(Clone)]
pub struct ThemeFolder {
    pub vfs: Rc<MemoryFs>,
    /// The theme's folder in `vfs`.
    pub path: PathBuf,
    /// True if the theme had an `animation.txt` when it was opened. Legacy themes have only images.
    had_animation_txt: bool,
}

impl ThemeFolder {
    fn new(vfs: Rc<MemoryFs>, path: PathBuf) -> Self {
        let source = find_theme::find(vfs.clone(), Some(&path), DEFAULT_SCREEN);
        let had_animation_txt = source.is_ok_and(|source| source.animation_txt.is_some());
        Self { vfs, path, had_animation_txt }
    }

    /// Returns the built-in theme, with the same files that `offcharge new` writes.
    pub fn builtin() -> Result<Self> {
        let mut vfs = MemoryFs::default();
        let path = PathBuf::from(INITIAL_THEME_NAME);
        for (file, contents) in builtin::theme_files() {
            vfs.write(&path.join(file), contents.into())?;
        }
        Ok(Self::new(Rc::new(vfs), path))
    }

    /// Returns `root` if it is a theme, or else the first theme in its subfolders.
    pub fn find(vfs: MemoryFs, root: &Path) -> Result<Self> {
        let vfs = Rc::new(vfs);
        let folder = find_theme::first_theme_folder(&(vfs.clone() as _), root);
        let theme = Self::new(vfs, folder.unwrap_or(root.to_owned()));
        let Err(not_a_theme) = theme.check_is_theme() else { return Ok(theme) };
        if theme.vfs.files().any(|(file, _)| has_extension(file, &["png"])) {
            bail!(
                "{}; to add images to the open theme, drop the files themselves",
                not_a_theme.problem.message
            );
        }
        bail!(not_a_theme.problem)
    }

    fn check_is_theme(&self) -> Result<(), Diagnostic> {
        find_theme::check_is_theme(&self.source(DEFAULT_SCREEN)?)
    }

    pub fn name(&self) -> String {
        file_names::file_name_lossy(&self.path)
    }

    /// Returns the name of the top-level folder of `vfs`. That folder may contain more than this theme.
    pub fn top_level_name(&self) -> String {
        self.path.iter().next().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn source(&self, screen: Size) -> Result<ThemeSource, Diagnostic> {
        find_theme::find(self.vfs.clone(), Some(&self.path), screen)
    }

    pub fn load(&self, screen: Size, alpha: AlphaMode) -> LoadResult {
        load_theme::load_and_verify(&self.source(screen).map_err(Diagnostics::from)?, alpha)
    }

    /// Returns a copy in which `animation.txt` contains `text`. If `text` is empty and the theme was opened
    /// without an `animation.txt`, the file is removed instead.
    pub fn with_animation_txt(&self, text: &str, screen: Size) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        let file = file_placement::animation_txt_path(&self.source(screen)?);
        if text.is_empty() && !self.had_animation_txt {
            vfs.remove(&file);
        } else {
            vfs.write(&file, text.as_bytes().into())?;
        }
        Ok(Self { vfs: Rc::new(vfs), ..self.clone() })
    }

    /// Returns a copy in which each of `files` replaces the theme's file of the same name, or is added.
    /// `add_note` is called with messages that list the replaced files and the added files.
    pub fn with_files(
        &self,
        files: &MemoryFs,
        screen: Size,
        mut add_note: impl FnMut(String),
    ) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        let source = self.source(screen)?;
        let used_files = load_theme::referenced_files(&source);
        let mut replaced = Vec::new();
        let mut added = Vec::new();
        for (name, contents) in files.files() {
            let file = file_placement::destination(name, &source, &used_files)?;
            let is_new = vfs.contents(&file).is_none();
            vfs.write(&file, Rc::clone(contents))?;
            if is_new {
                added.push(file);
            } else {
                replaced.push(file);
            }
        }
        if !replaced.is_empty() {
            add_note(format!("replaced {}", file_names::format_list(&replaced)));
        }
        if !added.is_empty() {
            add_note(format!("added {}", file_names::format_list(&added)));
        }
        Ok(Self { vfs: Rc::new(vfs), ..self.clone() })
    }

    pub fn without_files(&self, files: &[PathBuf]) -> Self {
        let mut vfs = MemoryFs::clone(&self.vfs);
        for file in files {
            vfs.remove(file);
        }
        Self { vfs: Rc::new(vfs), ..self.clone() }
    }
}
