//! The files that the page hands over.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use serde_json::json;

use super::{
    messages::{Date, Download, Response},
    session::Session,
    zip,
};
use crate::{
    authoring::{
        contact_sheet,
        export::{self, Export},
        png_writer,
    },
    engine::{image::Bitmap, render},
};

impl Session {
    pub(super) fn download(&mut self, what: Download, date: Date) -> Result<Response> {
        let (theme, panel) = (self.folder.name(), self.device.renderer.panel_size());
        let mut remarks = Vec::new();
        let (name, bytes) = match what {
            Download::Theme => {
                let files = self
                    .folder
                    .files
                    .files()
                    .map(|(path, contents)| (path.to_owned(), &**contents));
                (self.folder.outermost_name() + ".zip", zip::pack(files, date.unix_seconds)?)
            }
            Download::Android => {
                let name = format!("{theme}-android-{}", self.device.renderer.screen_size());
                let export = self.export()?;
                let files = export
                    .files
                    .iter()
                    .map(|(path, contents)| (Path::new(&name).join(path), &**contents));
                let zip = zip::pack(files, date.unix_seconds)?;
                remarks = export.notes;
                (name + ".zip", zip)
            }
            Download::Screenshot => (format!("{theme}-{panel}.png"), png(&self.screenshot(date)?)?),
            Download::Sheet => (format!("{theme}-sheet.png"), png(&self.sheet(date)?)?),
        };
        Ok(Response { json: json!({ "name": name, "remarks": remarks }), bytes })
    }

    /// Of the theme as it is now, and never of the last good one.
    fn export(&self) -> Result<Export> {
        let (setup, panel) = (self.device.settings(), self.device.renderer.panel_size());
        let mut flattening = None;
        let source = self.folder.source(panel)?;
        let theme =
            match export::load(&source, setup.alpha, |remark| flattening = Some(remark.to_owned()))
            {
                Ok((theme, faults)) if !faults.has_errors() => theme,
                _ => bail!("mend the theme's errors before exporting"),
            };
        let mut export =
            export::make(setup.renderer(theme, panel), &setup.policy, self.export_megabytes)?;
        export.notes.extend(flattening);
        Ok(export)
    }

    fn screenshot(&mut self, date: Date) -> Result<Bitmap> {
        let scene =
            self.device.scene().ok_or_else(|| anyhow!("the screen is off: press Power first"))?;
        let layout = self.device.renderer.layout(scene, &date.clock())?;
        Ok(render::screenshot(&self.device.renderer, &layout, self.device.settings().pixel_format)?)
    }

    fn sheet(&mut self, date: Date) -> Result<Bitmap> {
        if !self.device.has_theme() {
            bail!("mend the theme's errors first");
        }
        let (battery, setup) = (self.device.battery(), self.device.settings().clone());
        contact_sheet::draw(&mut self.device.renderer, battery, &date.clock(), &setup)
    }
}

fn png(bitmap: &Bitmap) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    png_writer::write_bitmap(&mut bytes, bitmap).map(|()| bytes)
}
