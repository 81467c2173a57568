//! A pretend device: the real charger and renderer, on a pretend battery.
//!
//! It has no clock. [`Handset::tick`] tells it the time, and all else happens at that time.

use std::{fmt, mem, time::Duration};

use super::{fake_battery::FakeBattery, stopwatch::Stopwatch};
use crate::{
    authoring::{SimSettings, load_theme::LoadResult},
    engine::{
        charger::{Action, Charger, Event, Key, Reading, Scene, SpecialPicture},
        diagnostic::Diagnostics,
        geometry::Size,
        render::{Renderer, Rotation},
        theme::{Theme, ThemeSource},
    },
};

/// How long it stays off after a boot or a power-off.
const OFF_TIME: Duration = Duration::from_secs(1);

pub struct SimDevice {
    settings: SimSettings,
    pub renderer: Renderer,
    /// Until a theme has loaded, the stage holds a stand-in that is not shown.
    has_theme: bool,
    /// Those of the last attempt to load the theme.
    pub diagnostics: Diagnostics,
    battery: FakeBattery,
    charger: Charger,
    now: Duration,
    stopwatch: Stopwatch,
    notices: Vec<DeviceNotice>,
    has_changed: bool,
}

/// What a device would have done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeviceNotice {
    Suspend,
    Boot,
    BootRefused,
    PowerOff,
}

impl fmt::Display for DeviceNotice {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Suspend => "the device would suspend now",
            Self::Boot => "the device would boot now",
            Self::BootRefused => "the device would refuse to boot",
            Self::PowerOff => "the device would power off now",
        })
    }
}

pub const KEPT_PREVIOUS_MESSAGE: &str = "the theme is broken, so the last good one stays";

/// What came of offering a theme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReloadResult {
    Reloaded,
    KeptPrevious,
    StillBroken,
}

impl SimDevice {
    /// A theme that is broken leaves the screen dark until it is mended.
    pub fn new(
        setup: SimSettings,
        panel: Size,
        battery: FakeBattery,
        loaded: LoadResult,
    ) -> Result<Self, Diagnostics> {
        let has_theme = loaded.is_ok();
        let (theme, faults) = loaded.or_else(|faults| {
            Theme::load(&ThemeSource::builtin(), setup.alpha)
                .map(|(stand_in, _)| (stand_in, faults))
        })?;
        Ok(Self {
            charger: Charger::new(setup.policy.without_debounce(), theme.playlist.clone()),
            renderer: setup.renderer(theme, panel),
            settings: setup,
            has_theme,
            diagnostics: faults,
            battery,
            now: Duration::ZERO,
            stopwatch: Stopwatch::starting_at(Duration::ZERO),
            notices: Vec::new(),
            has_changed: false,
        })
    }

    pub fn settings(&self) -> &SimSettings {
        &self.settings
    }

    pub fn has_theme(&self) -> bool {
        self.has_theme
    }

    pub fn battery(&self) -> FakeBattery {
        self.battery
    }

    pub fn reading(&self) -> Reading {
        self.battery.read_with_limit(self.charger.charge_mode(), &self.settings.supplies)
    }

    pub fn scene(&self) -> Option<Scene> {
        self.charger.scene().filter(|_| self.has_theme)
    }

    pub fn is_paused(&self) -> bool {
        self.stopwatch.is_paused()
    }

    pub fn take_notices(&mut self) -> Vec<DeviceNotice> {
        mem::take(&mut self.notices)
    }

    /// Whether the charger has done anything since this was last asked.
    pub fn take_has_changed(&mut self) -> bool {
        mem::take(&mut self.has_changed)
    }

    /// Does all that is due. `now` counts from any start, and never goes back.
    pub fn tick(&mut self, now: Duration) {
        self.now = now;
        self.act();
    }

    /// When to tick again, if nothing comes first.
    pub fn deadline(&self) -> Option<Duration> {
        self.stopwatch.reaches(self.charger.deadline())
    }

    pub fn key(&mut self, key: Key, is_down: bool) {
        self.send(if is_down { Event::Press(key) } else { Event::Release(key) });
    }

    /// A device would keep new frames for its next cycle, but whoever turns a knob wants to see them.
    pub fn restart_animation(&mut self) {
        self.send(Event::RestartAnimation);
    }

    pub fn set_battery(&mut self, battery: FakeBattery) {
        if mem::replace(&mut self.battery, battery).0 != battery.0 {
            self.read_battery();
        }
    }

    pub fn set_screen(&mut self, panel: Size, rotation: Rotation) {
        self.settings.rotation = rotation;
        self.renderer.set_screen(panel, rotation);
        self.restart_animation();
    }

    /// A theme with errors does not replace a good one.
    pub fn reload(&mut self, loaded: LoadResult) -> ReloadResult {
        match loaded {
            Ok((theme, faults)) if !faults.has_errors() || !self.has_theme => {
                self.charger.set_playlist(theme.playlist.clone(), self.time());
                self.renderer = self.settings.renderer(theme, self.renderer.panel_size());
                self.has_theme = true;
                self.diagnostics = faults;
                self.restart_animation();
                ReloadResult::Reloaded
            }
            Ok((_, faults)) | Err(faults) => {
                self.diagnostics = faults;
                if self.has_theme { ReloadResult::KeptPrevious } else { ReloadResult::StillBroken }
            }
        }
    }

    /// The next theme is another one, for which this cannot stand in.
    #[cfg(feature = "web")]
    pub fn forget_theme(&mut self) {
        self.has_theme = false;
    }

    /// A device reads its settings only when it starts.
    #[cfg(feature = "web")]
    pub fn restart_with(&mut self, setup: SimSettings) {
        self.settings = setup;
        self.renew_charger();
        self.stopwatch = match self.stopwatch {
            Stopwatch::Paused(_) => Stopwatch::Paused(Duration::ZERO),
            Stopwatch::Running { .. } => Stopwatch::starting_at(self.now),
        };
    }

    pub fn toggle_pause(&mut self) {
        self.stopwatch = self.stopwatch.toggled(self.now);
    }

    /// Stops at the next frame. After the last comes the first again.
    pub fn step(&mut self) {
        self.stopwatch = Stopwatch::Paused(self.time());
        while self.charger.scene().is_some() {
            self.stopwatch = Stopwatch::Paused(self.charger.deadline());
            if self.act() {
                return;
            }
        }
        self.restart_animation();
    }

    fn time(&self) -> Duration {
        self.stopwatch.read(self.now).unwrap_or_default()
    }

    /// Returns whether the screen has moved on.
    fn act(&mut self) -> bool {
        let mut has_moved = false;
        while let Some(time) = self.stopwatch.read(self.now)
            && let Some(action) = self.charger.poll(time)
        {
            has_moved |= matches!(action, Action::Show(_));
            self.has_changed |= action != Action::ReadBattery;
            match action {
                Action::ReadBattery => self.read_battery(),
                Action::Suspend => self.notices.push(DeviceNotice::Suspend),
                Action::Boot => self.restart(DeviceNotice::Boot),
                Action::PowerOff => self.restart(DeviceNotice::PowerOff),
                Action::Show(Scene::Special(SpecialPicture::Low)) => {
                    self.notices.push(DeviceNotice::BootRefused)
                }
                Action::Show(_) | Action::ScreenOn | Action::ScreenOff => {}
                Action::State(_)
                | Action::Led(_)
                | Action::Charge(_)
                | Action::DisableChargeControl => {}
            }
        }
        has_moved
    }

    fn restart(&mut self, news: DeviceNotice) {
        self.notices.push(news);
        self.renew_charger();
        self.stopwatch = Stopwatch::starting_at(self.now + OFF_TIME);
    }

    fn renew_charger(&mut self) {
        let playlist = self.renderer.theme().playlist.clone();
        self.charger = Charger::new(self.settings.policy.without_debounce(), playlist);
    }

    fn send(&mut self, event: Event) {
        if let Some(time) = self.stopwatch.read(self.now) {
            self.charger.handle(event, time);
        }
    }

    fn read_battery(&mut self) {
        self.send(Event::Reading(self.reading()));
    }
}
