//! A pretend device that follows a theme's files and the keys. Each place to preview in drives one.

use std::{
    mem,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::Result;

use super::{
    controls::{KeyInput, PreviewControl},
    watch::ThemeWatcher,
};
use crate::{
    authoring::{
        SimSettings, find_theme, load_theme,
        simulator::{
            device::{KEPT_PREVIOUS_MESSAGE, ReloadResult, SimDevice},
            fake_battery::{BatteryChange, DEFAULT_LEVEL, DEFAULT_TEMPERATURE, FakeBattery},
        },
    },
    engine::{
        charger::{BatteryState, Level, Speed, Temperature, TimelineEvent},
        diagnostic::{Diagnostic, Diagnostics},
        geometry::{Rect, Size},
        image::Bitmap,
        render::{self, Rotation},
        theme::ThemeSource,
    },
    host::{disk, wall_clock::WallClock},
};

/// Editors save in several steps.
const SETTLE_TIME: Duration = Duration::from_millis(50);
/// What overheating means where no limit is set.
const SCORCHING: Temperature = Temperature(700);
const SPEEDS: [Option<Speed>; 4] =
    [None, Some(Speed::Slow), Some(Speed::Normal), Some(Speed::Fast)];
const STILL_BROKEN: &str = "the theme is broken; it will show once it is mended and saved";
const ZOOMS: [u32; 4] = [1, 2, 4, 8];
/// How long to wait when nothing is due.
const AGES: Duration = Duration::from_secs(3600);

pub struct PreviewSession {
    pub device: SimDevice,
    clock: WallClock,
    started: Instant,
    /// As the user named it. The files that it stands for may change.
    theme_path: Option<PathBuf>,
    watch: Option<ThemeWatcher>,
    reload_at: Option<Instant>,
    pub zoom: u32,
    /// What the device did or would have done last.
    pub status_line: String,
    /// Lines for the user that have not been printed yet.
    pub messages: Vec<String>,
    pub needs_drawing: bool,
}

impl PreviewSession {
    pub fn new(
        setup: SimSettings,
        clock: WallClock,
        theme_path: Option<PathBuf>,
        panel: Size,
        battery: FakeBattery,
    ) -> Result<Self, Diagnostics> {
        let source = find_theme::find(disk::vfs(), theme_path.as_deref(), panel)?;
        let loaded = load_theme::load_and_verify(&source, setup.alpha);
        let mut session = Self {
            device: SimDevice::new(setup, panel, battery, loaded)?,
            clock,
            started: Instant::now(),
            theme_path,
            watch: None,
            reload_at: None,
            zoom: 1,
            status_line: String::new(),
            messages: Vec::new(),
            needs_drawing: true,
        };
        if !session.device.has_theme() {
            session.say(STILL_BROKEN.to_owned());
        }
        Ok(session)
    }

    fn source(&self) -> Result<ThemeSource, Diagnostic> {
        find_theme::find(disk::vfs(), self.theme_path.as_deref(), self.device.renderer.panel_size())
    }

    /// Has `on_save` called, from another thread, whenever a file of the theme changes.
    pub fn watch(&mut self, on_save: impl Fn() + Send + 'static) {
        let Ok(source) = self.source() else { return };
        match ThemeWatcher::new(&source, on_save) {
            Ok(watch) => self.watch = watch,
            Err(error) => self.say(format!("cannot watch the theme's files: {error}")),
        }
    }

    pub fn on_save(&mut self) {
        self.reload_at = Some(Instant::now() + SETTLE_TIME);
    }

    /// Does all that is due. Returns when to call again.
    pub fn tick(&mut self) -> Instant {
        if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            self.reload();
        }
        self.catch_up();
        let due = self.device.deadline().and_then(|time| self.started.checked_add(time));
        [self.reload_at, due].into_iter().flatten().fold(Instant::now() + AGES, Instant::min)
    }

    fn catch_up(&mut self) {
        self.device.tick(self.started.elapsed());
        self.needs_drawing |= self.device.take_has_changed();
        for news in self.device.take_notices() {
            self.say(news.to_string());
        }
    }

    fn say(&mut self, news: String) {
        self.messages.push(news.clone());
        self.status_line = news;
        self.needs_drawing = true;
    }

    pub fn on_input(&mut self, KeyInput { control, is_down }: KeyInput) {
        self.catch_up();
        let handset = &mut self.device;
        match control {
            PreviewControl::Key(key) => handset.key(key, is_down),
            _ if !is_down => return,
            PreviewControl::Pause => handset.toggle_pause(),
            PreviewControl::Step => handset.step(),
            PreviewControl::Zoom => self.zoom = after(self.zoom, &ZOOMS),
            PreviewControl::Rotate => handset.set_screen(
                handset.renderer.panel_size(),
                after(handset.renderer.rotation(), &Rotation::ALL),
            ),
            _ => handset.set_battery(changed_battery(handset, control)),
        }
        let is_knob = matches!(
            control,
            PreviewControl::Level(_)
                | PreviewControl::Unknown
                | PreviewControl::State
                | PreviewControl::Speed
        );
        if is_knob || (control == PreviewControl::Zoom && handset.scene().is_none()) {
            handset.restart_animation();
        }
        if is_down && handset.diagnostics.0.is_empty() {
            self.status_line.clear();
        }
        self.needs_drawing = true;
    }

    fn reload(&mut self) {
        let loaded = self.source().map_err(Diagnostics::from).and_then(|source| {
            self.watch.iter_mut().for_each(|watch| watch.follow(&source));
            load_theme::load_and_verify(&source, self.device.settings().alpha)
        });
        self.catch_up();
        let news = match self.device.reload(loaded) {
            ReloadResult::Reloaded => "reloaded the theme",
            ReloadResult::KeptPrevious => KEPT_PREVIOUS_MESSAGE,
            ReloadResult::StillBroken => STILL_BROKEN,
        };
        self.messages.extend(self.device.diagnostics.0.iter().map(ToString::to_string));
        self.say(news.to_owned());
    }

    /// The present state, in a few short lines.
    pub fn state(&self) -> [String; 4] {
        let reading = self.device.reading();
        let level = reading.level.map_or("unknown".to_owned(), |level| format!("{level}%"));
        let cable = if reading.is_unplugged() { "unplugged" } else { "plugged in" };
        let doing = match BatteryState::from_reading(&reading) {
            BatteryState::Unplugged => reading.status.name(),
            state => state.name(),
        };
        let temperature = reading.temperature.map(|it| format!("{it} °C")).unwrap_or_default();
        let speed = reading.speed.map(|it| format!(", {}", it.name())).unwrap_or_default();
        let screen = self.device.scene().map_or(TimelineEvent::ScreenOff, TimelineEvent::Show);
        let (size, degrees) =
            (self.device.renderer.panel_size(), self.device.renderer.rotation().degrees());
        [
            format!("level {level}, {cable}"),
            format!("{doing}, {temperature}{speed}"),
            format!("{size}, turned {degrees}°, {screen}"),
            format!(
                "{}, zoom {}x",
                if self.device.is_paused() { "stopped" } else { "playing" },
                self.zoom
            ),
        ]
    }

    /// The middle of the panel, as far as the zoom shows it.
    pub fn viewport(&self) -> Rect {
        let panel = self.device.renderer.panel_size();
        Rect::centred(panel.scaled(1.0 / f64::from(self.zoom)), panel)
    }

    /// The part of the viewport that is not plain black, and its pixels.
    pub fn lit_part(&mut self) -> Option<(Rect, Bitmap)> {
        self.needs_drawing = false;
        let drawn =
            self.device.renderer.layout(self.device.scene()?, &self.clock).and_then(|layout| {
                let whole = render::screenshot(
                    &self.device.renderer,
                    &layout,
                    self.device.settings().pixel_format,
                );
                let lit = layout.items().iter().fold(Rect::EMPTY, |lit, item| lit.union(item.rect));
                let part = self.device.renderer.to_panel(lit).intersection(self.viewport());
                let whole =
                    whole.map_err(|it| it.in_file(self.device.renderer.theme().source.path()))?;
                Ok((!part.is_empty()).then(|| (part, whole.crop(part))))
            });
        // A file that is being saved right now may be unreadable, and the reload will say so.
        drawn.map_err(|fault| self.device.diagnostics = fault.into()).ok()?
    }

    pub fn take_messages(&mut self) -> Vec<String> {
        mem::take(&mut self.messages)
    }
}

fn changed_battery(handset: &SimDevice, control: PreviewControl) -> FakeBattery {
    let (mut battery, SimSettings { policy, supplies, .. }) =
        (handset.battery(), handset.settings());
    let reading = battery.0;
    match control {
        PreviewControl::State => {
            battery.set_state(after(BatteryState::from_reading(&reading), &BatteryState::ALL))
        }
        PreviewControl::Speed => {
            battery.set_speed(after(handset.reading().speed, &SPEEDS), supplies)
        }
        PreviewControl::Cable => battery.apply(BatteryChange::Cable(reading.is_unplugged())),
        PreviewControl::Level(step) => {
            let from = reading.level.unwrap_or(DEFAULT_LEVEL).percent();
            battery.apply(BatteryChange::Level(Some(Level::clamped(
                i64::from(from) + i64::from(step),
            ))))
        }
        PreviewControl::Unknown => {
            battery.apply(BatteryChange::Level(reading.level.xor(Some(DEFAULT_LEVEL))))
        }
        PreviewControl::Overheat
            if policy.is_hot(&reading) || reading.temperature == Some(SCORCHING) =>
        {
            battery.apply(BatteryChange::Temperature(DEFAULT_TEMPERATURE))
        }
        PreviewControl::Overheat => {
            let past_limit = policy.shutdown_temperature.map(|limit| Temperature(limit.0 + 20));
            battery.apply(BatteryChange::Temperature(past_limit.unwrap_or(SCORCHING)))
        }
        _ => {}
    }
    battery
}

/// The next of `all`, and after the last the first.
fn after<T: Copy + PartialEq, const N: usize>(current: T, all: &[T; N]) -> T {
    all[all.iter().position(|it| *it == current).map_or(0, |index| (index + 1) % N)]
}
