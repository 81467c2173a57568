//! Passes each request from the page to the part of the session that handles it.

use std::{path::PathBuf, time::Duration};

use anyhow::Result;
use serde_json::json;

use super::{
    messages::{Envelope, Request, Response},
    session::Session,
    theme_folder::ThemeFolder,
    upload::Upload,
};

impl Session {
    /// `bytes` are the contents of a file, for the requests that have one.
    pub fn handle(&mut self, envelope: Envelope, bytes: &[u8]) -> Result<Response> {
        let Envelope { elapsed_ms, wall_time, request } = envelope;
        let now = Duration::from_millis(elapsed_ms);
        self.tick(now);
        match request {
            Request::Refresh => return self.refresh(wall_time, self.control_values()),
            Request::Control(control) => self.apply_control(control)?,
            Request::ReadAnimationTxt => return Ok(self.read_animation_txt()?.into()),
            Request::WriteAnimationTxt(text) => {
                let panel = self.device.renderer.panel_size();
                self.history
                    .push_typed(self.history.current.with_animation_txt(&text, panel)?, now);
                self.reload();
            }
            Request::Check => return Ok(self.check_for_page().into()),
            Request::Undo | Request::Redo => {
                let path = self.history.current.path.clone();
                if matches!(request, Request::Undo) {
                    self.history.undo()
                } else {
                    self.history.redo()
                }
                if self.history.current.path != path {
                    self.device.forget_theme();
                }
                self.reload();
            }
            Request::NewTheme => self.open(ThemeFolder::builtin()?),
            Request::ListFiles => return Ok(self.list_files().into()),
            Request::ReadFile(path) => return self.read_file(path.as_ref()),
            Request::ReplaceFile(path) => {
                return Ok(
                    json!(self.edit(|folder| folder.with_file(path.as_ref(), bytes))?).into()
                );
            }
            Request::RenameFile { from, to } => {
                self.edit(|folder| folder.with_renamed_file(from.as_ref(), to.as_ref()))?;
            }
            Request::RemoveFiles(paths) => {
                let paths = Vec::from_iter(paths.into_iter().map(PathBuf::from));
                return Ok(json!(self.edit(|folder| folder.without_files(&paths))?).into());
            }
            Request::BeginUpload => self.upload = Upload::default(),
            Request::ShouldUpload { path, size } => {
                return Ok(json!(self.upload.accept_entry(path.as_ref(), size)?).into());
            }
            Request::UploadFile(path) => self.upload.add_file(path.as_ref(), bytes)?,
            Request::FinishUpload { may_replace, is_import } => {
                return Ok(self.finish_upload(may_replace, is_import)?.into());
            }
            Request::Import { form, may_replace } => {
                return Ok(self.import(&form, may_replace)?.into());
            }
            Request::TakeChanges(includes_all_files) => {
                return self.take_changes(includes_all_files);
            }
            Request::Restore(theme) => self.restore(theme)?,
            Request::Download(download) => return self.download(download, wall_time),
        }
        Ok(Response::default())
    }
}
