//! Creates the files that the user can download: the theme, its Android export, a screenshot and a contact
//! sheet (a grid of screenshots).

use std::path::Path;

use anyhow::{Result, bail};
use serde_json::json;

use super::{
    messages::{Download, Response, WallTime},
    session::Session,
};
use crate::{
    authoring::{
        contact_sheet,
        export::{self, Export},
        png_writer, zip,
    },
    engine::{image::Bitmap, render},
};

impl Session {
    pub(super) fn download(&mut self, download: Download, wall_time: WallTime) -> Result<Response> {
        let theme_name = self.folder.name();
        let mut notes = Vec::new();
        let (file_name, bytes) = match download {
            Download::Theme => {
                let files =
                    self.folder.vfs.files().map(|(path, contents)| (path.to_owned(), &**contents));
                (self.folder.top_level_name() + ".zip", zip::pack(files, wall_time.unix_seconds)?)
            }
            Download::AndroidExport => {
                let name = format!("{theme_name}-android-{}", self.device.renderer.screen_size());
                let export = self.export_for_android()?;
                let files = export
                    .files
                    .iter()
                    .map(|(path, contents)| (Path::new(&name).join(path), &**contents));
                let zip = zip::pack(files, wall_time.unix_seconds)?;
                notes = export.notes;
                (name + ".zip", zip)
            }
            Download::Screenshot => {
                let panel = self.device.renderer.panel_size();
                let screenshot = self.take_screenshot(wall_time)?;
                (format!("{theme_name}-{panel}.png"), encode_png(&screenshot)?)
            }
            Download::ContactSheet => {
                let sheet = self.draw_contact_sheet(wall_time)?;
                (format!("{theme_name}-sheet.png"), encode_png(&sheet)?)
            }
        };
        Ok(Response { json: json!({ "name": file_name, "notes": notes }), bytes })
    }

    /// Exports the theme's current files. Unlike the preview, the export never falls back to the last valid
    /// theme.
    fn export_for_android(&self) -> Result<Export> {
        let settings = self.device.settings();
        let panel = self.device.renderer.panel_size();
        let source = self.folder.source(panel)?;
        let mut flattening_note = None;
        let loaded =
            export::load(&source, settings.alpha, |note| flattening_note = Some(note.to_owned()));
        let theme = match loaded {
            Ok((theme, diagnostics)) if !diagnostics.has_errors() => theme,
            _ => bail!("fix the theme's errors before exporting"),
        };
        let renderer = settings.renderer(theme, panel);
        let mut export = export::export_theme(
            renderer,
            &settings.policy,
            self.export_megabytes,
            export::Layout::Theme,
        )?;
        if let Some(note) = flattening_note {
            export.notes.push(note);
        }
        Ok(export)
    }

    fn take_screenshot(&mut self, wall_time: WallTime) -> Result<Bitmap> {
        let Some(scene) = self.device.scene() else {
            bail!("the screen is off: press Power first");
        };
        let layout = self.device.renderer.layout(scene, &wall_time.time_of_day())?;
        Ok(render::screenshot(&self.device.renderer, &layout, self.device.settings().pixel_format)?)
    }

    fn draw_contact_sheet(&mut self, wall_time: WallTime) -> Result<Bitmap> {
        if !self.device.has_theme() {
            bail!("fix the theme's errors first");
        }
        let battery = self.device.battery();
        let settings = self.device.settings().clone();
        contact_sheet::draw(&mut self.device.renderer, battery, &wall_time.time_of_day(), &settings)
    }
}

fn encode_png(bitmap: &Bitmap) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    png_writer::write_bitmap(&mut bytes, bitmap)?;
    Ok(bytes)
}
