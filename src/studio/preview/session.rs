//! The state of a preview: a simulated device that reacts to keys and reloads its theme when a file changes.
//! The console, window and terminal previews all use it.

use std::{
    mem,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};

use super::{
    battery_keys::{BatteryKeys, next_in_cycle},
    controls::{KeyInput, PreviewControl},
    theme_watcher::ThemeWatcher,
    zoom::Zoom,
};
use crate::{
    authoring::{
        SimSettings, find_theme, load_theme, png_writer,
        simulator::{
            device::{KEPT_PREVIOUS_MESSAGE, ReloadResult, SimDevice},
            fake_battery::FakeBattery,
        },
    },
    engine::{
        charger::{BatteryState, Scene, TimelineEvent},
        diagnostic::{Diagnostic, Diagnostics},
        geometry::{Rect, Size},
        image::Bitmap,
        render::{self, Rotation},
        theme::ThemeSource,
    },
    host::{atomic_write, disk, wall_clock::WallClock},
};

/// The delay from the last file change to the reload, because editors save a file in several steps.
const RELOAD_DEBOUNCE: Duration = Duration::from_millis(50);
const STILL_BROKEN_MESSAGE: &str =
    "the theme has errors; it will be shown once you fix and save it";
/// How long the main loop waits when no timer is pending.
const IDLE_TIMEOUT: Duration = Duration::from_secs(3600);

pub struct PreviewSession {
    pub device: SimDevice,
    clock: WallClock,
    started_at: Instant,
    /// The path that the user gave. It is resolved again for each reload, because the files may have moved.
    theme_path: Option<PathBuf>,
    watcher: Option<ThemeWatcher>,
    reload_at: Option<Instant>,
    battery_keys: BatteryKeys,
    pub zoom: Zoom,
    /// The latest message, such as "the device would boot now". It is shown beside the preview.
    pub status_line: String,
    /// Messages for the user that have not been printed yet.
    pub messages: Vec<String>,
    pub needs_redraw: bool,
}

impl PreviewSession {
    pub fn new(
        settings: SimSettings,
        clock: WallClock,
        theme_path: Option<PathBuf>,
        panel: Size,
        battery: FakeBattery,
    ) -> Result<Self, Diagnostics> {
        let source = find_theme::find(disk::vfs(), theme_path.as_deref(), panel)?;
        let loaded = load_theme::load_and_verify(&source, settings.alpha);
        let mut session = Self {
            device: SimDevice::new(settings, panel, battery, loaded)?,
            clock,
            started_at: Instant::now(),
            theme_path,
            watcher: None,
            reload_at: None,
            battery_keys: BatteryKeys::default(),
            zoom: Zoom::default(),
            status_line: String::new(),
            messages: Vec::new(),
            needs_redraw: true,
        };
        if !session.device.has_theme() {
            session.show_message(STILL_BROKEN_MESSAGE.to_owned());
        }
        Ok(session)
    }

    fn find_source(&self) -> Result<ThemeSource, Diagnostic> {
        find_theme::find(disk::vfs(), self.theme_path.as_deref(), self.device.renderer.panel_size())
    }

    /// Starts watching the theme's files. Another thread calls `on_change` whenever one of them changes.
    pub fn watch_theme(&mut self, on_change: impl Fn() + Send + 'static) {
        let Ok(source) = self.find_source() else { return };
        match ThemeWatcher::new(&source, on_change) {
            Ok(watcher) => self.watcher = watcher,
            Err(error) => self.show_message(format!("cannot watch the theme's files: {error}")),
        }
    }

    pub fn schedule_reload(&mut self) {
        self.reload_at = Some(Instant::now() + RELOAD_DEBOUNCE);
    }

    /// Does a pending reload and runs the device's timers. Returns the time at which to call `tick` again.
    pub fn tick(&mut self) -> Instant {
        if self.reload_at.is_some_and(|reload_at| reload_at <= Instant::now()) {
            self.reload_at = None;
            self.reload();
        }
        self.advance_device();
        let device_deadline =
            self.device.deadline().and_then(|time| self.started_at.checked_add(time));
        let idle_deadline = Instant::now() + IDLE_TIMEOUT;
        [self.reload_at, device_deadline].into_iter().flatten().fold(idle_deadline, Instant::min)
    }

    /// Advances the simulated device to the current time, and shows its notices.
    fn advance_device(&mut self) {
        self.device.tick(self.started_at.elapsed());
        self.needs_redraw |= self.device.take_has_changed();
        for notice in self.device.take_notices() {
            self.show_message(notice.to_string());
        }
    }

    fn show_message(&mut self, message: String) {
        self.messages.push(message.clone());
        self.status_line = message;
        self.needs_redraw = true;
    }

    pub fn on_input(&mut self, KeyInput { control, is_down }: KeyInput) {
        self.advance_device();
        let device = &mut self.device;
        match control {
            PreviewControl::DeviceKey(key) => device.send_key(key, is_down),
            // The other controls act only when their key is pressed.
            _ if !is_down => return,
            PreviewControl::TogglePause => device.toggle_pause(),
            PreviewControl::NextFrame => device.step_frame(),
            PreviewControl::Zoom => self.zoom.next(),
            PreviewControl::Pan(right, down) => self.zoom.pan(right, down),
            PreviewControl::SaveScreenshot => {
                let message = match self.save_screenshot() {
                    Ok(path) => format!("saved {}", path.display()),
                    Err(error) => format!("cannot save a screenshot: {error:#}"),
                };
                return self.show_message(message);
            }
            PreviewControl::Rotate => {
                let rotation = next_in_cycle(device.renderer.rotation(), &Rotation::ALL);
                device.set_screen(device.renderer.panel_size(), rotation);
            }
            _ => device.set_battery(self.battery_keys.changed_battery(device, control)),
        }
        // Restart the animation, so that the user sees the effect of the key at once.
        let changes_animation = matches!(
            control,
            PreviewControl::ChangeLevel(_)
                | PreviewControl::ToggleUnknownLevel
                | PreviewControl::NextBatteryState
                | PreviewControl::NextChargeSpeed
        );
        let changes_view = matches!(control, PreviewControl::Zoom | PreviewControl::Pan(..));
        if changes_animation || (changes_view && device.scene().is_none()) {
            device.restart_animation();
        }
        if is_down && device.diagnostics.0.is_empty() {
            self.status_line.clear();
        }
        self.needs_redraw = true;
    }

    fn reload(&mut self) {
        let loaded = match self.find_source() {
            Ok(source) => {
                if let Some(watcher) = &mut self.watcher {
                    watcher.add_watches(&source);
                }
                load_theme::load_and_verify(&source, self.device.settings().alpha)
            }
            Err(diagnostic) => Err(Diagnostics::from(diagnostic)),
        };
        self.advance_device();
        let message = match self.device.reload(loaded) {
            ReloadResult::Reloaded => "reloaded the theme",
            ReloadResult::KeptPrevious => KEPT_PREVIOUS_MESSAGE,
            ReloadResult::StillBroken => STILL_BROKEN_MESSAGE,
        };
        self.messages.extend(self.device.diagnostics.0.iter().map(ToString::to_string));
        self.show_message(message.to_owned());
    }

    /// Describes the battery, the screen, the playback and the LED in short lines for the caption.
    pub fn state_lines(&self) -> [String; 5] {
        let reading = self.device.reading();
        let level = reading.level.map_or("unknown".to_owned(), |level| format!("{level}%"));
        let cable = if reading.is_unplugged() { "unplugged" } else { "plugged in" };
        let battery_state = match BatteryState::from_reading(&reading) {
            BatteryState::Unplugged => reading.status.name(),
            state => state.name(),
        };
        let temperature =
            reading.temperature.map(|temperature| format!("{temperature} °C")).unwrap_or_default();
        let speed = reading.speed.map(|speed| format!(", {}", speed.name())).unwrap_or_default();
        let screen = self.device.scene().map_or(TimelineEvent::ScreenOff, TimelineEvent::Show);
        let size = self.device.renderer.panel_size();
        let degrees = self.device.renderer.rotation().degrees();
        let playback = if self.device.is_paused() { "stopped" } else { "playing" };
        [
            format!("level {level}, {cable}"),
            format!("{battery_state}, {temperature}{speed}"),
            format!("{size}, rotated {degrees}°, {screen}"),
            format!("{playback}, {}", self.zoom),
            TimelineEvent::Led(self.device.led()).to_string().replace("led", "LED"),
        ]
    }

    /// Renders the simulated screen, and returns the bounding box and pixels of its content. The rest of
    /// the panel is black. Returns `None` if there is nothing to show.
    pub fn render_content(&mut self) -> Option<(Rect, Bitmap)> {
        self.needs_redraw = false;
        let scene = self.device.scene()?;
        match self.render_scene(scene) {
            Ok(content) => content,
            Err(diagnostic) => {
                // A file may be unreadable while it is being saved. The reload that follows prints any error.
                self.device.diagnostics = diagnostic.into();
                None
            }
        }
    }

    fn render_scene(&mut self, scene: Scene) -> Result<Option<(Rect, Bitmap)>, Diagnostic> {
        let layout = self.device.renderer.layout(scene, &self.clock)?;
        let renderer = &self.device.renderer;
        let screenshot = render::screenshot(renderer, &layout, self.device.settings().pixel_format)
            .map_err(|problem| problem.in_file(renderer.theme().source.path()))?;
        let bounds =
            layout.sprites().iter().fold(Rect::EMPTY, |bounds, sprite| bounds.union(sprite.rect));
        let visible = renderer.to_panel(bounds).intersection(Rect::from_size(screenshot.size));
        if visible.is_empty() {
            return Ok(None);
        }
        Ok(Some((visible, screenshot.crop(visible))))
    }

    /// Saves the whole panel, at its own size, as a new file in the current folder.
    fn save_screenshot(&mut self) -> Result<PathBuf> {
        let mut screenshot = Bitmap::black(self.device.renderer.panel_size())?;
        if let Some(scene) = self.device.scene()
            && let Some((rect, content)) = self.render_scene(scene)?
        {
            screenshot.paste(&content, rect.left, rect.top);
        }
        let path = (1..=u32::MAX)
            .map(|number| PathBuf::from(format!("offcharge-screenshot-{number}.png")))
            .find(|path| path.symlink_metadata().is_err())
            .context("every file name is taken")?;
        atomic_write::write_file(&path, &[], |sink| png_writer::write_bitmap(sink, &screenshot))?;
        Ok(path)
    }

    pub fn take_messages(&mut self) -> Vec<String> {
        mem::take(&mut self.messages)
    }
}
