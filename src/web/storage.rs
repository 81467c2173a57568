//! Tells the page what to keep in the browser's storage, and opens the theme that it has kept.

use std::{mem, rc::Rc};

use anyhow::Result;
use serde_json::json;

use super::{
    history::History,
    messages::{Control, Response, StoredTheme},
    session::Session,
    theme_folder::ThemeFolder,
};
use crate::engine::image::{AlphaMode, limits};

impl Session {
    /// Returns the changes since the last call. The contents of the changed files follow each other in `bytes`.
    pub(super) fn take_changes(&mut self, includes_all_files: bool) -> Result<Response> {
        let folder = &self.history.current;
        let mut stored = mem::replace(&mut self.stored_files, Rc::clone(&folder.vfs));
        if includes_all_files {
            stored = Rc::default();
        }
        let (mut changed, mut bytes) = (Vec::new(), Vec::new());
        for (path, contents) in folder.vfs.files_not_in(&stored) {
            changed.push(json!({ "path": path, "size": contents.len() }));
            limits::try_reserve(&mut bytes, contents.len())?;
            bytes.extend_from_slice(contents);
        }
        let removed =
            stored.files().map(|(path, _)| path).filter(|path| folder.vfs.contents(path).is_none());
        let theme = StoredTheme {
            path: folder.path.to_string_lossy().into(),
            had_animation_txt: folder.had_animation_txt,
            has_changes: folder.has_changes,
            size: self.device.renderer.panel_size().to_string(),
            lenient_png: self.device.settings().alpha != AlphaMode::Reject,
        };
        let json =
            json!({ "theme": theme, "changed": changed, "removed": Vec::from_iter(removed) });
        Ok(Response { json, bytes })
    }

    pub(super) fn restore(&mut self, theme: StoredTheme) -> Result<()> {
        let StoredTheme { path, had_animation_txt, has_changes, size, lenient_png } = theme;
        self.apply_control(Control::Size(size))?;
        self.apply_control(Control::LenientPng(lenient_png))?;
        self.stored_files = mem::take(&mut self.upload).into_files();
        let vfs = Rc::clone(&self.stored_files);
        self.history =
            History::new(ThemeFolder { vfs, path: path.into(), had_animation_txt, has_changes });
        self.device.forget_theme();
        self.reload();
        Ok(())
    }
}
