//! The state of the web page (the open theme and the simulated device), and the handler for its requests.

use std::{mem, time::Duration};

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    canvas::PageCanvas,
    messages::{Envelope, Request, Response, WallTime},
    theme_folder::ThemeFolder,
    upload::{Upload, UploadContents},
    warnings,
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
        theme::{self, DEFAULT_SCREEN, spec::ANIMATION_TXT},
    },
};

pub struct Session {
    pub(super) folder: ThemeFolder,
    pub(super) device: SimDevice,
    /// If true, the animation restarts when it ends. Otherwise the screen turns off, as on a device.
    pub(super) repeats_animation: bool,
    pub(super) checks_for_android: bool,
    pub(super) export_megabytes: u32,
    last_reload: ReloadResult,
    canvas: PageCanvas,
    upload: Upload,
    /// Messages such as "the device would boot now", which the next `Refresh` response delivers to the page.
    pending_notices: Vec<DeviceNotice>,
}

impl Session {
    pub fn new() -> Result<Self> {
        let folder = ThemeFolder::builtin()?;
        let settings = SimSettings::default();
        let loaded = folder.load(DEFAULT_SCREEN, settings.alpha);
        Ok(Self {
            device: SimDevice::new(settings, DEFAULT_SCREEN, FakeBattery::default(), loaded)?,
            folder,
            repeats_animation: true,
            checks_for_android: false,
            export_megabytes: export::default_megabytes(DEFAULT_SCREEN),
            last_reload: ReloadResult::Reloaded,
            canvas: PageCanvas::default(),
            upload: Upload::default(),
            pending_notices: Vec::new(),
        })
    }

    /// Handles one request from the page. Only `UploadFile` uses `bytes`, which are the file's contents.
    pub fn handle(&mut self, envelope: Envelope, bytes: &[u8]) -> Result<Response> {
        let Envelope { elapsed_ms, wall_time, request } = envelope;
        self.tick(Duration::from_millis(elapsed_ms));
        match request {
            Request::Refresh => return self.refresh(wall_time),
            Request::Control(control) => self.apply_control(control)?,
            Request::ReadAnimationTxt => return Ok(self.read_animation_txt()?.into()),
            Request::WriteAnimationTxt(text) => {
                let panel = self.device.renderer.panel_size();
                self.folder = self.folder.with_animation_txt(&text, panel)?;
                self.reload();
            }
            Request::Check => return Ok(self.check().to_json(false).into()),
            Request::RemoveUnused => {
                self.folder = self.folder.without_files(&self.check().unused);
                self.reload();
            }
            Request::BeginUpload => self.upload = Upload::default(),
            Request::ShouldUpload { path, size } => {
                let is_accepted = self.upload.accept_entry(path.as_ref(), size)?;
                return Ok(json!(is_accepted).into());
            }
            Request::UploadFile(path) => self.upload.add_file(path.as_ref(), bytes)?,
            Request::FinishUpload { may_replace_text } => {
                return Ok(self.finish_upload(may_replace_text)?.into());
            }
            Request::Download(download) => return self.download(download, wall_time),
        }
        Ok(Response::default())
    }

    fn tick(&mut self, now: Duration) {
        let was_screen_on = self.device.scene().is_some();
        self.device.tick(now);
        let mut notices = self.device.take_notices();
        // Restart the animation only if it ended by itself. If a key press turned the screen off, that
        // happened before this tick, so `was_screen_on` is false.
        if self.repeats_animation && was_screen_on && self.device.scene().is_none() {
            notices.retain(|notice| *notice != DeviceNotice::Suspend);
            self.device.restart_animation();
        }
        self.pending_notices.extend(notices);
    }

    fn refresh(&mut self, wall_time: WallTime) -> Result<Response> {
        let mut layout = None;
        let mut error_message = self.reload_error().map(str::to_owned);
        if let Some(scene) = self.device.scene() {
            match self.device.renderer.layout(scene, &wall_time.time_of_day()) {
                Ok(new_layout) => layout = Some(new_layout),
                Err(error) => error_message = Some(error.one_line()),
            }
        }
        let (damage, bytes) = self.canvas.draw(&self.device.renderer, layout.as_ref())?;
        let notices = mem::take(&mut self.pending_notices);
        let json = json!({
            "damage": {
                "left": damage.left,
                "top": damage.top,
                "width": damage.size().width,
                "height": damage.size().height,
            },
            "controls": self.control_values(),
            "notices": Vec::from_iter(notices.iter().map(DeviceNotice::to_string)),
            "themeError": error_message,
            "deadlineMs": self.device.deadline().map(|deadline| deadline.as_secs_f64() * 1000.0),
        });
        Ok(Response { json, bytes })
    }

    /// If the last reload failed, returns a message that says why the screen does not show the edited theme.
    fn reload_error(&self) -> Option<&'static str> {
        match self.last_reload {
            ReloadResult::Reloaded => None,
            ReloadResult::KeptPrevious => Some(KEPT_PREVIOUS_MESSAGE),
            ReloadResult::StillBroken => {
                Some("the theme has errors; it will be shown once they are fixed")
            }
        }
    }

    pub(super) fn reload(&mut self) {
        let loaded =
            self.folder.load(self.device.renderer.panel_size(), self.device.settings().alpha);
        self.last_reload = self.device.reload(loaded);
    }

    /// Returns `animation.txt` with LF line endings, so that the editor's line numbers match those in
    /// diagnostics. The text is empty if the file cannot be read, and null if the theme has no such file.
    fn read_animation_txt(&self) -> Result<Value> {
        let source = self.folder.source(self.device.renderer.panel_size())?;
        let text = match theme::read_animation_txt(&source) {
            Some(Ok(file)) => Some(Vec::from_iter(file.lines().map(|(_, line)| line)).join("\n")),
            Some(Err(_)) => Some(String::new()),
            None => None,
        };
        let folder = source.animation_txt.as_deref().map_or(&*source.root, paths::parent);
        Ok(json!({ "folder": folder.to_string_lossy(), "text": text }))
    }

    fn check(&self) -> CheckResult {
        let checker = Checker {
            vfs: self.folder.vfs.clone(),
            screens: &[self.device.renderer.panel_size()],
            for_android: self.checks_for_android,
            measures_memory: false,
            settings: self.device.settings(),
        };
        checker.check(Some(&self.folder.path))
    }

    fn finish_upload(&mut self, may_replace_text: bool) -> Result<Value> {
        let (contents, mut notes) = warnings::collect(|| self.upload.classify());
        let contents = contents?;
        let replaces_text = match &contents {
            UploadContents::Theme(_) => true,
            UploadContents::Files(files) => files.contents(ANIMATION_TXT.as_ref()).is_some(),
        };
        if replaces_text && !may_replace_text {
            return Ok(json!({ "outcome": "needsConfirmation", "notes": [] }));
        }
        self.upload = Upload::default();
        let outcome = match contents {
            UploadContents::Theme(folder) => {
                notes.insert(0, format!("opened {}", folder.path.display()));
                self.folder = folder;
                self.device.forget_theme();
                "openedTheme"
            }
            UploadContents::Files(files) => {
                let panel = self.device.renderer.panel_size();
                self.folder = self.folder.with_files(&files, panel, |note| notes.push(note))?;
                if replaces_text { "replacedText" } else { "storedFiles" }
            }
        };
        self.reload();
        Ok(json!({ "outcome": outcome, "notes": notes }))
    }
}
