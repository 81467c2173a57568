//! The requests that read or change the open theme's files.

use std::{mem, path::Path, rc::Rc};

use anyhow::{Context, Result};
use serde_json::{Value, json};

use super::{
    import,
    messages::{ImportForm, Response},
    remedies,
    session::Session,
    theme_folder::ThemeFolder,
    upload::UploadContents,
    warnings,
};
use crate::{
    authoring::file_names,
    engine::{paths, theme},
};

impl Session {
    /// Makes a change that can be undone. Returns the messages that `change` has logged.
    pub(super) fn edit(
        &mut self,
        change: impl FnOnce(&ThemeFolder) -> Result<ThemeFolder>,
    ) -> Result<Vec<String>> {
        let (folder, notes) = warnings::collect(|| change(&self.history.current));
        self.history.push(folder?);
        self.reload();
        Ok(notes)
    }

    pub(super) fn open(&mut self, folder: ThemeFolder) {
        self.history.push(folder);
        self.device.forget_theme();
        self.reload();
    }

    /// Returns `animation.txt` with LF line endings, so that the editor's line numbers match those in
    /// diagnostics. The text is empty if the file cannot be read, and null if the theme has no such file.
    pub(super) fn read_animation_txt(&self) -> Result<Value> {
        let source = self.history.current.source(self.device.renderer.panel_size())?;
        let text = match theme::read_animation_txt(&source) {
            Some(Ok(file)) => Some(Vec::from_iter(file.lines().map(|(_, line)| line)).join("\n")),
            Some(Err(_)) => Some(String::new()),
            None => None,
        };
        let folder = source.animation_txt.as_deref().map_or(&*source.root, paths::parent);
        Ok(json!({ "folder": folder.to_string_lossy(), "text": text }))
    }

    /// Returns the paths of all files, in natural order.
    pub(super) fn list_files(&self) -> Value {
        let mut paths = Vec::from_iter(self.history.current.vfs.files().map(|(path, _)| path));
        paths.sort_by(|a, b| file_names::compare_paths(a, b));
        json!(paths)
    }

    pub(super) fn read_file(&self, path: &Path) -> Result<Response> {
        let contents =
            self.history.current.vfs.contents(path).context("the file no longer exists")?;
        Ok(Response { json: Value::Null, bytes: contents.to_vec() })
    }

    pub(super) fn finish_upload(&mut self, may_replace: bool, is_import: bool) -> Result<Value> {
        let (contents, mut notes) = warnings::collect(|| self.upload.classify(is_import));
        let outcome = match contents? {
            UploadContents::Theme(_) if self.history.current.has_changes && !may_replace => {
                return Ok(json!({ "outcome": "needsConfirmation", "notes": [] }));
            }
            UploadContents::Theme(folder) => {
                notes.insert(0, format!("opened {}", folder.path.display()));
                self.open(folder);
                "applied"
            }
            UploadContents::Files(files) => {
                let panel = self.device.renderer.panel_size();
                notes = self.edit(|folder| folder.with_files(&files, panel))?;
                "applied"
            }
            UploadContents::Art => {
                self.import_source = mem::take(&mut self.upload).into_files();
                self.last_import = None;
                "needsImport"
            }
        };
        self.upload = Default::default();
        Ok(json!({ "outcome": outcome, "notes": notes }))
    }

    pub(super) fn import(&mut self, form: &ImportForm, may_replace: bool) -> Result<Value> {
        let current = &self.history.current;
        // Correcting a guess replaces only the result of the same import.
        let is_unedited_import =
            self.last_import.as_ref().is_some_and(|files| Rc::ptr_eq(files, &current.vfs));
        if current.has_changes && !is_unedited_import && !may_replace {
            return Ok(json!({ "needsConfirmation": true, "summary": [], "warnings": [] }));
        }
        let (result, warnings) = warnings::collect(|| import::run(&self.import_source, form));
        let (mut folder, summary) = result?;
        let imported_files = Rc::clone(&folder.vfs);
        if let Some(last_import) = &self.last_import
            && !is_unedited_import
            && current.path == folder.path
        {
            folder = folder.with_added_files(&current.vfs, last_import)?;
        }
        self.last_import = Some(imported_files);
        self.open(folder);
        let summary = Vec::from_iter(summary.iter().map(|line| remedies::for_page(line)));
        Ok(json!({ "needsConfirmation": false, "summary": summary, "warnings": warnings }))
    }
}
