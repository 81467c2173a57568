//! The theme that is being worked on: its files, and changes to them.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::{Result, bail};

use super::{
    file_placement::{description_of, place_of},
    memory_fs::MemoryFs,
};
use crate::{
    authoring::{
        file_names, find_theme,
        list_files::list_recursive,
        load_theme::{self, LoadResult},
    },
    engine::{
        diagnostic::{Diagnostic, Diagnostics},
        geometry::Size,
        image::AlphaMode,
        paths::has_extension,
        theme::{DEFAULT_SCREEN, ThemeSource, builtin},
    },
};

const FIRST_NAME: &str = "my-theme";

/// A change makes a new one, so the last good theme keeps the files that it had.
#[derive(Clone)]
pub struct ThemeFolder {
    pub files: Rc<MemoryFs>,
    /// Where the theme is in it.
    pub path: PathBuf,
    /// Older themes have none.
    came_with_description: bool,
}

impl ThemeFolder {
    fn at(tree: Rc<MemoryFs>, path: PathBuf) -> Self {
        let source = find_theme::find(tree.clone(), Some(&path), DEFAULT_SCREEN);
        Self {
            files: tree,
            path,
            came_with_description: source.is_ok_and(|it| it.animation_txt.is_some()),
        }
    }

    /// As `offcharge new` writes it.
    pub fn builtin() -> Result<Self> {
        let (mut tree, path) = (MemoryFs::default(), PathBuf::from(FIRST_NAME));
        for (file, contents) in builtin::theme_files() {
            tree.put(&path.join(file), contents.into())?;
        }
        Ok(Self::at(Rc::new(tree), path))
    }

    /// The theme that `top` is, or else the first below it. `remark` is told if there are others.
    pub fn find(tree: MemoryFs, top: &Path, remark: impl FnOnce(String)) -> Result<Self> {
        let whole = Self::at(Rc::new(tree), top.to_owned());
        let Err(no_theme) = whole.require_theme() else { return Ok(whole) };
        let mut themes: Vec<Self> = Vec::new();
        for folder in whole.folders() {
            if themes.iter().any(|theme| folder.starts_with(&theme.path)) {
                continue;
            }
            let inner = Self::at(Rc::clone(&whole.files), folder);
            if inner.source(DEFAULT_SCREEN).is_ok_and(|source| find_theme::is_theme(&source)) {
                themes.push(inner);
            }
        }
        let Some(first) = themes.first() else {
            if whole.files.files().any(|(file, _)| has_extension(file, &["png"])) {
                bail!(
                    "{}; to add pictures to the open theme, drop the files themselves",
                    no_theme.problem.message
                );
            }
            bail!(no_theme.problem);
        };
        if themes.len() > 1 {
            let count = themes.len();
            remark(format!(
                "this is the first of {count} themes; for another, drop its own folder"
            ));
        }
        Ok(first.clone())
    }

    /// Those that have files at any depth, each before those in it.
    fn folders(&self) -> Vec<PathBuf> {
        let files = list_recursive(&*self.files, &self.path);
        let above = files.iter().flat_map(|file| file.ancestors().skip(1));
        let mut folders = Vec::from_iter(above.filter(|folder| folder.starts_with(&self.path)));
        folders.sort();
        folders.dedup();
        folders.into_iter().map(Path::to_owned).collect()
    }

    fn require_theme(&self) -> Result<(), Diagnostic> {
        find_theme::check_is_theme(&self.source(DEFAULT_SCREEN)?)
    }

    pub fn name(&self) -> String {
        file_names::file_name_lossy(&self.path)
    }

    /// That of the folder around all the files, which may hold more than the theme.
    pub fn outermost_name(&self) -> String {
        self.path.iter().next().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn source(&self, screen: Size) -> Result<ThemeSource, Diagnostic> {
        find_theme::find(self.files.clone(), Some(&self.path), screen)
    }

    pub fn load(&self, screen: Size, alpha: AlphaMode) -> LoadResult {
        load_theme::load_and_verify(&self.source(screen).map_err(Diagnostics::from)?, alpha)
    }

    /// Without text, a theme that came with no description has none again.
    pub fn with_text(&self, text: &str, screen: Size) -> Result<Self> {
        let (mut tree, source) = (MemoryFs::clone(&self.files), self.source(screen)?);
        let file = description_of(&source);
        if text.is_empty() && !self.came_with_description {
            tree.remove(&file);
        } else {
            tree.put(&file, text.as_bytes().into())?;
        }
        Ok(Self { files: Rc::new(tree), ..self.clone() })
    }

    /// Each of `files` replaces the one of its name, or is added. `remark` is told which.
    pub fn with_files(
        &self,
        files: &MemoryFs,
        screen: Size,
        mut remark: impl FnMut(String),
    ) -> Result<Self> {
        let (mut tree, source) = (MemoryFs::clone(&self.files), self.source(screen)?);
        let used = load_theme::referenced_files(&source);
        let (mut swapped, mut added) = (Vec::new(), Vec::new());
        for (name, contents) in files.files() {
            let file = place_of(name, &source, &used)?;
            let is_new = tree.contents(&file).is_none();
            tree.put(&file, Rc::clone(contents))?;
            if is_new { &mut added } else { &mut swapped }.push(file);
        }
        for (act, files) in [("swapped", swapped), ("added", added)] {
            if !files.is_empty() {
                remark(format!("{act} {}", file_names::format_list(&files)));
            }
        }
        Ok(Self { files: Rc::new(tree), ..self.clone() })
    }

    pub fn without(&self, files: &[PathBuf]) -> Self {
        let mut tree = MemoryFs::clone(&self.files);
        files.iter().for_each(|file| tree.remove(file));
        Self { files: Rc::new(tree), ..self.clone() }
    }
}
