//! The files of the theme that is open on the web page, and the edits that can be made to them.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::{Context, Result, bail};

use super::{
    file_placement,
    file_replacement::{replace_file, warn_about_old_frames},
};
use crate::{
    authoring::{
        check, file_names, find_theme,
        load_theme::{self, LoadResult},
        memory_fs::{self, MemoryFs},
    },
    engine::{
        diagnostic::{Diagnostic, Diagnostics},
        geometry::Size,
        image::AlphaMode,
        paths,
        theme::{DEFAULT_SCREEN, ThemeSource, builtin},
        vfs::Vfs,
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
    pub had_animation_txt: bool,
    /// True if these files are not those that the user has opened.
    pub has_changes: bool,
}

impl ThemeFolder {
    pub fn new(vfs: Rc<MemoryFs>, path: PathBuf) -> Self {
        let source = find_theme::find(vfs.clone(), Some(&path), DEFAULT_SCREEN);
        let had_animation_txt = source.is_ok_and(|source| source.animation_txt.is_some());
        Self { vfs, path, had_animation_txt, has_changes: false }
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
        let source = self.source(screen).map_err(Diagnostics::from)?;
        let (theme, mut diagnostics) = load_theme::load_and_verify(&source, alpha)?;
        diagnostics.0.extend(check::impossible_conditions(&source, alpha).0);
        Ok((theme, diagnostics))
    }

    fn with_vfs(&self, vfs: MemoryFs) -> Result<Self> {
        if vfs.entry_type(&self.path).is_err() {
            bail!("a theme needs at least one file; to start again, click “New”");
        }
        Ok(Self { vfs: Rc::new(vfs), has_changes: true, ..self.clone() })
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
        self.with_vfs(vfs)
    }

    /// Returns a copy in which each of `files` replaces the theme's file of the same name, or is added.
    pub fn with_files(&self, files: &MemoryFs, screen: Size) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        let source = self.source(screen)?;
        let used_files = load_theme::referenced_files(&source);
        let (mut replaced, mut added) = (Vec::new(), Vec::new());
        for (name, contents) in files.files() {
            let file = file_placement::destination(name, &source, &used_files)?;
            if vfs.contents(&file).is_some() {
                replaced.push(file.clone());
            } else {
                added.push(file.clone());
            }
            replace_file(&mut vfs, &file, Rc::clone(contents))?;
        }
        for (verb, files) in [("replaced", &replaced), ("added", &added)] {
            if !files.is_empty() {
                log::info!("{verb} {}", file_names::format_list(files));
            }
        }
        warn_about_old_frames(&used_files, &replaced);
        self.with_vfs(vfs)
    }

    pub fn with_file(&self, path: &Path, contents: &[u8]) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        if paths::has_extension(path, &["png"]) && !contents.starts_with(b"\x89PNG") {
            bail!("only a PNG can replace {}: export your image as PNG", paths::file_name(path));
        }
        log::info!("replaced {}", path.display());
        replace_file(&mut vfs, path, contents.into())?;
        self.with_vfs(vfs)
    }

    /// `to` is relative to the file's folder.
    pub fn with_renamed_file(&self, from: &Path, to: &Path) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        let contents = vfs.contents(from).cloned().context("the file no longer exists")?;
        let target = vfs.canonicalize(&paths::parent(from).join(to));
        if !target.starts_with(self.top_level_name()) || memory_fs::is_hidden(&target) {
            bail!("`{}` is not a name of a visible file in the theme's folder", to.display());
        }
        if vfs.entry_type(&target).is_ok()
            || target.ancestors().any(|folder| vfs.contents(folder).is_some())
        {
            bail!("{} exists: remove it first, or choose another name", target.display());
        }
        vfs.remove(from);
        vfs.write(&target, contents)?;
        self.with_vfs(vfs)
    }

    /// Returns a copy that also has the files which `edited` has and `original` has not.
    pub fn with_added_files(&self, edited: &MemoryFs, original: &MemoryFs) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        for (path, contents) in edited.files() {
            if original.contents(path).is_none() && vfs.contents(path).is_none() {
                vfs.write(path, Rc::clone(contents))?;
            }
        }
        self.with_vfs(vfs)
    }

    pub fn without_files(&self, files: &[PathBuf]) -> Result<Self> {
        let mut vfs = MemoryFs::clone(&self.vfs);
        for file in files {
            vfs.remove(file);
        }
        log::info!("removed {}", file_names::format_list(files));
        self.with_vfs(vfs)
    }
}
