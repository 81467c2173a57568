//! All that the page has open, and the answer to each request.

use std::{mem, time::Duration};

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    canvas::PageCanvas,
    messages::{Date, Envelope, Request, Response},
    theme_folder::ThemeFolder,
    upload::{Upload, UploadContents},
};
use crate::{
    authoring::{
        SimSettings,
        check::{CheckResult, Checker},
        export,
        simulator::{
            device::{DeviceNotice, KEPT_PREVIOUS_MESSAGE, ReloadResult, SimDevice},
            fake_battery::FakeBattery,
        },
    },
    engine::{
        paths,
        text_file::TextFile,
        theme::{self, DEFAULT_SCREEN, spec::ANIMATION_TXT},
    },
};

pub struct Session {
    pub(super) folder: ThemeFolder,
    pub(super) device: SimDevice,
    /// A showing that ends by itself starts again.
    pub(super) repeats: bool,
    pub(super) checks_for_android: bool,
    pub(super) export_megabytes: u32,
    last_reload: ReloadResult,
    canvas: PageCanvas,
    upload: Upload,
    /// What the page has yet to be told.
    notices: Vec<DeviceNotice>,
}

impl Session {
    pub fn new() -> Result<Self> {
        let (folder, setup) = (ThemeFolder::builtin()?, SimSettings::default());
        let loaded = folder.load(DEFAULT_SCREEN, setup.alpha);
        Ok(Self {
            device: SimDevice::new(setup, DEFAULT_SCREEN, FakeBattery::default(), loaded)?,
            folder,
            repeats: true,
            checks_for_android: false,
            export_megabytes: export::DEFAULT_MEMORY_MB,
            last_reload: ReloadResult::Reloaded,
            canvas: PageCanvas::default(),
            upload: Upload::default(),
            notices: Vec::new(),
        })
    }

    /// `bytes` are those of a file that is put.
    pub fn answer(
        &mut self,
        Envelope { ms, date, request }: Envelope,
        bytes: &[u8],
    ) -> Result<Response> {
        self.tick(Duration::from_millis(ms));
        let panel = self.device.renderer.panel_size();
        match request {
            Request::Look => return self.look(date),
            Request::Control(control) => self.control(control)?,
            Request::Read => return Ok(self.read()?.into()),
            Request::Edit(text) => {
                self.folder = self.folder.with_text(&text, panel)?;
                self.reload();
            }
            Request::Check => return Ok(self.check().to_json(false).into()),
            Request::RemoveUnused => {
                self.folder = self.folder.without(&self.check().unused);
                self.reload();
            }
            Request::Begin => self.upload = Upload::default(),
            Request::Offer { path, size } => {
                return Ok(json!(self.upload.wants(path.as_ref(), size)?).into());
            }
            Request::Put(path) => self.upload.put(path.as_ref(), bytes)?,
            Request::Open { may_replace } => return Ok(self.open(may_replace)?.into()),
            Request::Download(what) => return self.download(what, date),
        }
        Ok(Response::default())
    }

    fn tick(&mut self, now: Duration) {
        let was_lit = self.device.scene().is_some();
        self.device.tick(now);
        let mut news = self.device.take_notices();
        // A key has put the screen out before this.
        if self.repeats && was_lit && self.device.scene().is_none() {
            news.retain(|news| *news != DeviceNotice::Suspend);
            self.device.restart_animation();
        }
        self.notices.extend(news);
    }

    fn look(&mut self, date: Date) -> Result<Response> {
        let scene = self.device.scene();
        let layout =
            scene.map(|scene| self.device.renderer.layout(scene, &date.clock())).transpose();
        let shown = layout.as_ref().ok().and_then(Option::as_ref);
        let (changed, bytes) = self.canvas.show(&self.device.renderer, shown)?;
        let news = mem::take(&mut self.notices).into_iter().map(|news| news.to_string());
        let json = json!({
            "changed": { "left": changed.left, "top": changed.top, "width": changed.size().width, "height": changed.size().height },
            "controls": self.controls(),
            "news": Vec::from_iter(news),
            "trouble": match layout {
                Err(fault) => Some(fault.one_line()),
                Ok(_) => self.trouble().map(str::to_owned),
            },
            "dueMs": self.device.deadline().map(|due| due.as_secs_f64() * 1000.0),
        });
        Ok(Response { json, bytes })
    }

    /// Why the screen does not show the theme as it is now.
    fn trouble(&self) -> Option<&'static str> {
        match self.last_reload {
            ReloadResult::Reloaded => None,
            ReloadResult::KeptPrevious => Some(KEPT_PREVIOUS_MESSAGE),
            ReloadResult::StillBroken => {
                Some("the theme is broken; it will show once it is mended")
            }
        }
    }

    pub(super) fn reload(&mut self) {
        let loaded =
            self.folder.load(self.device.renderer.panel_size(), self.device.settings().alpha);
        self.last_reload = self.device.reload(loaded);
    }

    /// The lines are numbered as faults number them. A text that cannot be read is empty.
    fn read(&self) -> Result<Value> {
        let source = self.folder.source(self.device.renderer.panel_size())?;
        let joined = |text: TextFile| Vec::from_iter(text.lines().map(|(_, line)| line)).join("\n");
        let text =
            theme::read_animation_txt(&source).map(|text| text.map(joined).unwrap_or_default());
        let folder = source.animation_txt.as_deref().map_or(&*source.root, paths::parent);
        Ok(json!({ "folder": folder.to_string_lossy(), "text": text }))
    }

    fn check(&self) -> CheckResult {
        let checker = Checker {
            vfs: self.folder.files.clone(),
            screens: &[self.device.renderer.panel_size()],
            for_android: self.checks_for_android,
            settings: self.device.settings(),
        };
        checker.check(Some(&self.folder.path))
    }

    fn open(&mut self, may_replace: bool) -> Result<Value> {
        let mut remarks = Vec::new();
        let parcel = self.upload.open(|remark| remarks.push(remark))?;
        let replaces_text = match &parcel {
            UploadContents::Theme(_) => true,
            UploadContents::Files(files) => files.contents(ANIMATION_TXT.as_ref()).is_some(),
        };
        if replaces_text && !may_replace {
            return Ok(json!({ "outcome": "wouldReplace", "remarks": [] }));
        }
        self.upload = Upload::default();
        let outcome = match parcel {
            UploadContents::Theme(folder) => {
                remarks.insert(0, format!("opened {}", folder.path.display()));
                self.folder = folder;
                self.device.forget_theme();
                "theme"
            }
            UploadContents::Files(files) => {
                let panel = self.device.renderer.panel_size();
                self.folder =
                    self.folder.with_files(&files, panel, |remark| remarks.push(remark))?;
                if replaces_text { "description" } else { "art" }
            }
        };
        self.reload();
        Ok(json!({ "outcome": outcome, "remarks": remarks }))
    }
}
