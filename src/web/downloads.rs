//! Creates the files that the user can download: the theme, its Android export, a screenshot and a contact
//! sheet (a grid of screenshots).

use std::path::Path;

use anyhow::{Result, bail};
use serde_json::json;

use super::{
    messages::{Download, Response, WallTime},
    remedies,
    session::Session,
};
use crate::{
    authoring::{
        SimSettings, contact_sheet,
        export::{self, Export, FolderLayout, TooLittleMemory},
        png_writer, zip,
    },
    engine::{
        image::{AlphaMode, Bitmap},
        render,
    },
};

/// The frames of a theme cannot need more than this.
const MAX_EXPORT_MEGABYTES: u32 = 2048;

impl Session {
    pub(super) fn download(&mut self, download: Download, wall_time: WallTime) -> Result<Response> {
        let theme_name = self.history.current.name();
        let mut notes = Vec::new();
        let (file_name, bytes) = match download {
            Download::Theme => {
                let files = self
                    .history
                    .current
                    .vfs
                    .files()
                    .map(|(path, contents)| (path.to_owned(), &**contents));
                (
                    self.history.current.top_level_name() + ".zip",
                    zip::pack(files, wall_time.unix_seconds)?,
                )
            }
            Download::AndroidExport { megabytes, for_rom } => {
                let name = format!("{theme_name}-android-{}", self.device.renderer.screen_size());
                let layout = if for_rom { FolderLayout::Device } else { FolderLayout::Theme };
                let export = match self.export_for_android(&megabytes, layout) {
                    Ok(export) => export,
                    Err(error) => {
                        let needed = error
                            .downcast_ref::<TooLittleMemory>()
                            .map(|error| error.needed_megabytes);
                        let message = remedies::for_page(&format!("{error:#}"));
                        return Ok(json!({ "error": message, "neededMegabytes": needed }).into());
                    }
                };
                let files = export
                    .files
                    .iter()
                    .map(|(path, contents)| (Path::new(&name).join(path), &**contents));
                let zip = zip::pack(files, wall_time.unix_seconds)?;
                notes.extend(export.notes.iter().map(|note| remedies::for_page(note)));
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
    fn export_for_android(&self, megabytes: &str, layout: FolderLayout) -> Result<Export> {
        let megabytes = match megabytes.trim().parse() {
            Ok(megabytes @ 1..=MAX_EXPORT_MEGABYTES) => megabytes,
            _ if megabytes.is_empty() => {
                export::default_megabytes(self.device.renderer.screen_size())
            }
            _ => bail!(
                "the memory for frames must be a whole number from 1 to {MAX_EXPORT_MEGABYTES}"
            ),
        };
        let settings = self.device.settings();
        // The export converts images with alpha, so they are no error here.
        let lenient = SimSettings { alpha: AlphaMode::Flatten, ..settings.clone() };
        let has_errors = |settings| self.check(settings, false).diagnostics.has_errors();
        if has_errors(settings) && has_errors(&lenient) {
            bail!("fix the theme's errors before exporting");
        }
        let panel = self.device.renderer.panel_size();
        let source = self.history.current.source(panel)?;
        let mut flattening_note = None;
        let loaded =
            export::load(&source, settings.alpha, |note| flattening_note = Some(note.to_owned()));
        let theme = match loaded {
            Ok((theme, diagnostics)) if !diagnostics.has_errors() => theme,
            _ => bail!("fix the theme's errors before exporting"),
        };
        let renderer = settings.renderer(theme, panel);
        let mut export = export::export_theme(renderer, &settings.policy, megabytes, layout)?;
        if let Some(note) = flattening_note {
            export.notes.push(note);
        }
        Ok(export)
    }

    fn take_screenshot(&mut self, wall_time: WallTime) -> Result<Bitmap> {
        let Some(scene) = self.scene() else {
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
