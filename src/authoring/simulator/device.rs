//! A pretend device: the real charger and renderer, on a pretend battery.
//!
//! It has no clock. [`Handset::tick`] tells it the time, and all else happens at that time.

use std::{fmt, mem, time::Duration};

use super::{fake_battery::FakeBattery, sim_charger::SimCharger, stopwatch::Stopwatch};
use crate::{
    authoring::{SimSettings, load_theme::LoadResult},
    engine::{
        charger::{Event, Key, Reading, Scene, SpecialPicture, TimelineEvent},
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
    sim: SimCharger,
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
            sim: new_charger(&setup, &theme, battery),
            renderer: setup.renderer(theme, panel),
            settings: setup,
            has_theme,
            diagnostics: faults,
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
        self.sim.battery
    }

    pub fn reading(&self) -> Reading {
        self.sim.reading()
    }

    pub fn scene(&self) -> Option<Scene> {
        self.sim.charger.scene().filter(|_| self.has_theme)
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
        self.stopwatch.reaches(self.sim.charger.deadline())
    }

    pub fn key(&mut self, key: Key, is_down: bool) {
        self.send(if is_down { Event::Press(key) } else { Event::Release(key) });
    }

    /// A device would keep new frames for its next cycle, but whoever turns a knob wants to see them.
    pub fn restart_animation(&mut self) {
        self.send(Event::RestartAnimation);
    }

    pub fn set_battery(&mut self, battery: FakeBattery) {
        match self.stopwatch.read(self.now) {
            Some(time) => self.sim.set_battery(battery, time),
            // The device is off, and reads the battery when it starts again.
            None => self.sim.battery = battery,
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
                self.sim.charger.set_playlist(theme.playlist.clone(), self.time());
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
    pub fn forget_theme(&mut self) {
        self.has_theme = false;
    }

    /// A device reads its settings only when it starts.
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
        while self.sim.charger.scene().is_some() {
            self.stopwatch = Stopwatch::Paused(self.sim.charger.deadline());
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
            && let Some(event) = self.sim.next_event(time)
        {
            has_moved |= matches!(event, TimelineEvent::Show(_));
            self.has_changed = true;
            match event {
                TimelineEvent::Suspend => self.notices.push(DeviceNotice::Suspend),
                TimelineEvent::Boot => self.restart(DeviceNotice::Boot),
                TimelineEvent::PowerOff => self.restart(DeviceNotice::PowerOff),
                TimelineEvent::Show(Scene::Special(SpecialPicture::Low)) => {
                    self.notices.push(DeviceNotice::BootRefused)
                }
                _ => {}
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
        self.sim = new_charger(&self.settings, self.renderer.theme(), self.sim.battery);
    }

    fn send(&mut self, event: Event) {
        if let Some(time) = self.stopwatch.read(self.now) {
            self.sim.charger.handle(event, time);
        }
    }
}

/// The user sets each battery state on purpose, so it is shown without debouncing.
fn new_charger(settings: &SimSettings, theme: &Theme, battery: FakeBattery) -> SimCharger {
    let policy = settings.policy.without_debounce();
    SimCharger::new(policy, theme.playlist.clone(), battery, settings.supplies.clone())
}
