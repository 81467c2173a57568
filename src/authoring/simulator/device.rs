//! A simulated device for the preview and the web page: the real charger and renderer with a fake battery.
//!
//! The device does not read the system clock. [`SimDevice::tick`] sets the current time, and all other
//! methods use that time.

use std::{fmt, mem, time::Duration};

use super::{fake_battery::FakeBattery, sim_charger::SimCharger, sim_clock::SimClock};
use crate::{
    authoring::{SimSettings, load_theme::LoadResult},
    engine::{
        charger::{
            Event, Fraction, Key, LedState, Motion, Reading, Scene, SpecialPicture, ThemeVars,
            TimelineEvent,
        },
        diagnostic::Diagnostics,
        geometry::Size,
        render::{Renderer, Rotation},
        theme::{Theme, ThemeSource},
    },
};

/// How long the simulated device stays off after a boot or a power-off, before it starts again.
const OFF_TIME: Duration = Duration::from_secs(1);

pub struct SimDevice {
    settings: SimSettings,
    pub renderer: Renderer,
    /// False until a theme has loaded. Until then, the renderer holds a fallback theme that is not shown.
    has_theme: bool,
    /// The errors and warnings from the last attempt to load the theme.
    pub diagnostics: Diagnostics,
    sim: SimCharger,
    now: Duration,
    clock: SimClock,
    notices: Vec<DeviceNotice>,
    has_changed: bool,
    /// When the power key was pressed, if it has been down since then and the clock is paused.
    paused_press_at: Option<Duration>,
}

/// An action that a real device would take. The simulation only reports it to the user.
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

pub const KEPT_PREVIOUS_MESSAGE: &str =
    "the theme has errors, so the last working version is still shown";

/// The outcome of [`SimDevice::reload`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReloadResult {
    Reloaded,
    KeptPrevious,
    StillBroken,
}

impl SimDevice {
    /// If the theme failed to load, the screen stays off until `reload` is given a theme that loads.
    pub fn new(
        settings: SimSettings,
        panel: Size,
        battery: FakeBattery,
        loaded: LoadResult,
    ) -> Result<Self, Diagnostics> {
        let has_theme = loaded.is_ok();
        let (theme, diagnostics) = match loaded {
            Ok(loaded) => loaded,
            Err(diagnostics) => {
                let (builtin_theme, _) = Theme::load(&ThemeSource::builtin(), settings.alpha)?;
                (builtin_theme, diagnostics)
            }
        };
        Ok(Self {
            sim: new_charger(&settings, &theme, battery),
            renderer: settings.renderer(theme, panel),
            settings,
            has_theme,
            diagnostics,
            now: Duration::ZERO,
            clock: SimClock::starting_at(Duration::ZERO),
            notices: Vec::new(),
            has_changed: false,
            paused_press_at: None,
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
        let scene = if self.has_theme { self.sim.charger.scene()? } else { return None };
        if !self.is_paused() {
            return Some(scene);
        }
        // A designer pauses to look at the picture, so it must not stay half risen or half faded.
        let vars = scene.vars();
        let motion = Motion { rise: Fraction::ONE, brightness: Fraction::ONE, ..vars.motion };
        Some(scene.with_vars(ThemeVars { motion, ..vars }))
    }

    pub fn led(&self) -> LedState {
        self.sim.charger.outputs().led
    }

    pub fn is_paused(&self) -> bool {
        self.clock.is_paused()
    }

    pub fn take_notices(&mut self) -> Vec<DeviceNotice> {
        mem::take(&mut self.notices)
    }

    /// Returns true if the charger has produced a timeline event or moved anything since the last call.
    pub fn take_has_changed(&mut self) -> bool {
        mem::take(&mut self.has_changed)
    }

    /// Sets the current time, and does all work that is due. `now` is a monotonic time with any origin.
    pub fn tick(&mut self, now: Duration) {
        self.now = now;
        // A paused clock would turn every press into a short one, so a long press ends the pause.
        if self.paused_press_end().is_some_and(|end| end <= now)
            && let Some(pressed_at) = self.paused_press_at.take()
        {
            self.clock = self.clock.toggled(pressed_at);
        }
        self.process_events();
    }

    /// Sets the current time, but does no work. Restart the device before the next `tick`.
    pub fn skip_to(&mut self, now: Duration) {
        self.now = now;
    }

    /// Returns the time at which `tick` must be called next, unless some input arrives earlier.
    pub fn deadline(&self) -> Option<Duration> {
        self.paused_press_end().or(self.clock.to_host_time(self.sim.charger.deadline()))
    }

    fn paused_press_end(&self) -> Option<Duration> {
        self.paused_press_at?.checked_add(self.settings.policy.long_press)
    }

    pub fn send_key(&mut self, key: Key, is_down: bool) {
        if key == Key::Power {
            self.paused_press_at = if is_down && self.is_paused() { Some(self.now) } else { None };
        }
        self.send(if is_down { Event::Press(key) } else { Event::Release(key) });
    }

    /// A real device changes frames only in the animation's next pass (cycle), but a user who changes a value
    /// in the preview wants to see the result immediately.
    pub fn restart_animation(&mut self) {
        self.send(Event::RestartCycles);
    }

    pub fn set_battery(&mut self, battery: FakeBattery) {
        match self.clock.read(self.now) {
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

    /// Switches to the loaded theme. A theme with errors does not replace a theme that is already playing.
    pub fn reload(&mut self, loaded: LoadResult) -> ReloadResult {
        match loaded {
            Ok((theme, diagnostics)) if !diagnostics.has_errors() || !self.has_theme => {
                self.sim.charger.set_playlist(theme.playlist.clone(), self.device_time());
                self.renderer = self.settings.renderer(theme, self.renderer.panel_size());
                self.has_theme = true;
                self.diagnostics = diagnostics;
                self.send(Event::RestartAnimation);
                ReloadResult::Reloaded
            }
            Ok((_, diagnostics)) | Err(diagnostics) => {
                self.diagnostics = diagnostics;
                if self.has_theme { ReloadResult::KeptPrevious } else { ReloadResult::StillBroken }
            }
        }
    }

    /// Call this before loading a different theme, so that the current theme is not shown if that load fails.
    pub fn forget_theme(&mut self) {
        self.has_theme = false;
    }

    /// Restarts the device with new settings, because a real device reads its settings only when it starts.
    pub fn restart_with(&mut self, settings: SimSettings) {
        self.settings = settings;
        self.reset_charger();
        self.clock = match self.clock {
            SimClock::Paused(_) => SimClock::Paused(Duration::ZERO),
            SimClock::Running { .. } => SimClock::starting_at(self.now),
        };
    }

    pub fn toggle_pause(&mut self) {
        self.paused_press_at = None;
        self.clock = self.clock.toggled(self.now);
    }

    /// Advances to the next frame and pauses there. After the last frame, the animation starts again.
    pub fn step_frame(&mut self) {
        self.clock = SimClock::Paused(self.device_time());
        while self.sim.charger.scene().is_some() {
            self.clock = SimClock::Paused(self.sim.charger.deadline());
            if self.process_events() {
                return;
            }
        }
        self.restart_animation();
    }

    fn device_time(&self) -> Duration {
        self.clock.read(self.now).unwrap_or_default()
    }

    /// Handles all timeline events that are due. Returns true if a new scene (screen content) was shown.
    fn process_events(&mut self) -> bool {
        let mut has_new_scene = false;
        let previous_scene = self.scene();
        while let Some(time) = self.clock.read(self.now)
            && let Some(event) = self.sim.next_event(time)
        {
            has_new_scene |= matches!(event, TimelineEvent::Show(_));
            self.has_changed = true;
            match event {
                TimelineEvent::Suspend => self.notices.push(DeviceNotice::Suspend),
                TimelineEvent::Boot => self.power_cycle(DeviceNotice::Boot),
                TimelineEvent::PowerOff => self.power_cycle(DeviceNotice::PowerOff),
                TimelineEvent::Show(Scene::Special(SpecialPicture::Low, _)) => {
                    self.notices.push(DeviceNotice::BootRefused)
                }
                _ => {}
            }
        }
        self.has_changed |= self.scene() != previous_scene;
        has_new_scene
    }

    fn power_cycle(&mut self, notice: DeviceNotice) {
        self.notices.push(notice);
        self.reset_charger();
        self.clock = SimClock::starting_at(self.now + OFF_TIME);
    }

    fn reset_charger(&mut self) {
        self.sim = new_charger(&self.settings, self.renderer.theme(), self.sim.battery);
    }

    fn send(&mut self, event: Event) {
        if let Some(time) = self.clock.read(self.now) {
            self.sim.charger.handle(event, time);
        }
    }
}

/// The user sets each battery state on purpose, so earlier readings must not delay or change it.
fn new_charger(settings: &SimSettings, theme: &Theme, battery: FakeBattery) -> SimCharger {
    let policy = settings.policy.without_history();
    SimCharger::new(policy, theme.playlist.clone(), battery, settings.supplies.clone())
}
