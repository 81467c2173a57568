//! The state of the web page: the open theme and the simulated device.

use std::{rc::Rc, time::Duration};

use anyhow::Result;
use serde_json::{Value, json};

use super::{
    canvas::PageCanvas,
    history::History,
    messages::{Response, WallTime},
    remedies,
    theme_folder::ThemeFolder,
    upload::Upload,
};
use crate::{
    authoring::{
        SimSettings,
        check::{CheckResult, Checker},
        file_names,
        memory_fs::MemoryFs,
        simulator::{
            device::{DeviceNotice, KEPT_PREVIOUS_MESSAGE, ReloadResult, SimDevice},
            fake_battery::FakeBattery,
            simulation::Simulation,
        },
        situation::{Moment, Phase},
    },
    engine::{charger::Scene, theme::DEFAULT_SCREEN},
};

pub struct Session {
    pub(super) history: History,
    pub(super) device: SimDevice,
    /// If true, the animation restarts when it ends. Otherwise the screen turns off, as on a device.
    pub(super) repeats_animation: bool,
    pub(super) checks_for_android: bool,
    /// The screen that the user has chosen to see instead of the device's.
    pub(super) chosen_screen: Option<Moment>,
    /// A boot or a power-off. It covers the screen until the user does something.
    pub(super) exit: Option<DeviceNotice>,
    /// The battery as it was before the user chose the state `full`.
    pub(super) before_full: Option<FakeBattery>,
    pub(super) upload: Upload,
    /// The files that were last given to the import. They are kept, so that the user can correct a guess.
    pub(super) import_source: Rc<MemoryFs>,
    pub(super) last_import: Option<Rc<MemoryFs>>,
    /// The files that the page has in the browser's storage.
    pub(super) stored_files: Rc<MemoryFs>,
    last_reload: ReloadResult,
    canvas: PageCanvas,
}

impl Session {
    pub fn new() -> Result<Self> {
        let folder = ThemeFolder::builtin()?;
        let settings = SimSettings::default();
        let loaded = folder.load(DEFAULT_SCREEN, settings.alpha);
        Ok(Self {
            device: SimDevice::new(settings, DEFAULT_SCREEN, FakeBattery::default(), loaded)?,
            history: History::new(folder),
            repeats_animation: true,
            checks_for_android: false,
            chosen_screen: None,
            exit: None,
            before_full: None,
            upload: Upload::default(),
            import_source: Rc::default(),
            last_import: None,
            stored_files: Rc::default(),
            last_reload: ReloadResult::Reloaded,
            canvas: PageCanvas::default(),
        })
    }

    pub(super) fn tick(&mut self, now: Duration) {
        if self.exit.is_some() {
            self.device.skip_to(now);
            return;
        }
        let was_screen_on = self.device.scene().is_some();
        self.device.tick(now);
        let notices = self.device.take_notices();
        self.exit = notices
            .into_iter()
            .rfind(|notice| matches!(notice, DeviceNotice::Boot | DeviceNotice::PowerOff));
        // Restart the animation only if it ended by itself. If a key press turned the screen off, that
        // happened before this tick, so `was_screen_on` is false.
        if self.repeats_animation && was_screen_on && self.device.scene().is_none() {
            self.device.restart_animation();
        }
    }

    /// Starts the device again, if it has booted or powered off.
    pub(super) fn leave_exit(&mut self) {
        if self.exit.take().is_some() {
            self.device.restart_with(self.device.settings().clone());
        }
    }

    pub(super) fn scene(&self) -> Option<Scene> {
        let Some(moment) = self.chosen_screen.filter(|_| self.device.has_theme()) else {
            return if self.exit.is_some() { None } else { self.device.scene() };
        };
        let (settings, playlist) = (self.device.settings(), &self.device.renderer.theme().playlist);
        let vars = Simulation::theme_vars(settings, self.device.battery());
        let vars = moment.apply(vars, playlist.ease, settings.policy.long_press);
        Some(match moment.phase {
            Phase::Special(picture) => Scene::Special(picture, vars),
            Phase::Cycle | Phase::Intro => playlist.first_scene(vars),
        })
    }

    pub(super) fn refresh(&mut self, wall_time: WallTime, controls: Value) -> Result<Response> {
        let mut layout = None;
        let mut error_message = self.reload_error().map(str::to_owned);
        if let Some(scene) = self.scene() {
            match self.device.renderer.layout(scene, &wall_time.time_of_day()) {
                Ok(new_layout) => layout = Some(new_layout),
                Err(error) => error_message = Some(error.one_line()),
            }
        }
        let (damage, bytes) = self.canvas.draw(&self.device.renderer, layout.as_ref())?;
        let deadline = if self.exit.is_some() { None } else { self.device.deadline() };
        let exit = if self.chosen_screen.is_some() { None } else { self.exit };
        let json = json!({
            "damage": {
                "left": damage.left,
                "top": damage.top,
                "width": damage.size().width,
                "height": damage.size().height,
            },
            "controls": controls,
            "exit": exit.map(|notice| notice.to_string()),
            "themeError": error_message,
            "deadlineMs": deadline.map(|deadline| deadline.as_secs_f64() * 1000.0),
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
        self.leave_exit();
        let loaded = self
            .history
            .current
            .load(self.device.renderer.panel_size(), self.device.settings().alpha);
        self.last_reload = self.device.reload(loaded);
    }

    pub(super) fn check(&self, settings: &SimSettings, for_android: bool) -> CheckResult {
        let checker = Checker {
            vfs: self.history.current.vfs.clone(),
            screens: &[self.device.renderer.panel_size()],
            for_android,
            measures_memory: false,
            settings,
        };
        checker.check(Some(&self.history.current.path))
    }

    pub(super) fn check_for_page(&self) -> Value {
        let mut result = self.check(self.device.settings(), self.checks_for_android);
        for diagnostic in &mut result.diagnostics.0 {
            diagnostic.problem.help = remedies::for_page(&diagnostic.problem.help);
        }
        let mut json = result.to_json(false);
        json["unusedNames"] = file_names::format_list(&result.unused).into();
        json
    }
}
