//! The main loop of `offcharge run`. It passes events to the [`Charger`] state machine, and applies the
//! resulting actions to the hardware.

use std::{ops::ControlFlow, path::PathBuf, time::Duration};

use anyhow::Result;

use super::{
    Uptime,
    battery::Battery,
    boot_reason,
    display::{self, DisplaySpec},
    hardware::Hardware,
    hotplug::Hotplug,
    input::Input,
    lights::leds::Leds,
    poller::{EventSource, Poller, ReadySources},
    power::{
        rtc,
        suspend::{Suspender, WakeupCount},
        wake_alarm,
        wakeup_cause::{SYSFS_ROOT, WakeupCause, WakeupSnapshot},
    },
    power_supply,
    screen::Screen,
    theme_selection,
};
use crate::{
    engine::{
        charger::{
            Action, BatteryState, ChargeMode, Charger, Event, LedState, Outputs, Scene, ThemeVars,
        },
        diagnostic::Diagnostic,
        render::Renderer,
        theme::Theme,
    },
    host::config::Settings,
};

/// How long suspend is delayed while no power key has been found. Init needs the machine awake to load the
/// key's driver, and only that key can wake the machine.
const POWER_KEY_TIMEOUT: Duration = Duration::from_secs(60);
/// The kernel refuses to suspend if a wake alarm is due sooner than this.
const MIN_SUSPEND_TIME: Duration = Duration::from_secs(2);

pub struct RunOptions {
    pub theme: Option<PathBuf>,
    pub display: DisplaySpec,
    /// A folder or bug report to read instead of `/sys/class/power_supply`.
    pub sysfs: Option<PathBuf>,
}

/// Runs the charger until the program should exit. All hardware is released before this returns.
pub fn run(
    options: RunOptions,
    settings: &Settings,
    hardware: &dyn Hardware,
    uptime: Uptime,
) -> Result<()> {
    let mut heartbeat = Heartbeat::new(options, settings, hardware, uptime)?;
    if heartbeat.beat().is_break() {
        return Ok(());
    }
    // Opening input devices can be slow, so it is done after the first frame is drawn.
    heartbeat.rescan_devices();
    while heartbeat.beat().is_continue() && heartbeat.wait()?.is_continue() {}
    Ok(())
}

struct Heartbeat<'a> {
    settings: &'a Settings,
    hardware: &'a dyn Hardware,
    uptime: Uptime,
    charger: Charger,
    renderer: Renderer,
    battery: Battery,
    screen: Screen,
    leds: Box<dyn Leds>,
    input: Input,
    hotplug: Hotplug,
    suspender: Option<Suspender>,
    poller: Poller,
    /// The DRM cards and connected connectors that the last scan found.
    connections: Vec<PathBuf>,
    has_had_display: bool,
    /// The theme variables (battery level, charging state and so on) for which all images have been
    /// preloaded.
    preloaded_vars: Option<ThemeVars>,
    /// When the RTC alarm of the `boot_on_alarm` setting is due, as a time since the program started.
    rtc_alarm_at: Option<Duration>,
    /// The state machine's outputs, such as the LED state and the charge mode, as they were last applied to
    /// the LEDs and the charge control.
    applied_outputs: Outputs,
}

impl<'a> Heartbeat<'a> {
    fn new(
        RunOptions { theme, display, sysfs }: RunOptions,
        settings: &'a Settings,
        hardware: &'a dyn Hardware,
        uptime: Uptime,
    ) -> Result<Self> {
        let suspender = hardware.suspender();
        let poller = Poller::new(suspender.is_some())?;
        if suspender.is_some()
            && settings.policy.suspend
            && let Some(reason) = wake_alarm::unsupported_reason()
        {
            log::warn!("no wake alarm, so the battery is not read during suspend: {reason}");
        }
        let hotplug = Hotplug::new(&poller, sysfs.as_deref(), true);
        let theme = theme_selection::choose_and_log(theme.as_deref(), settings)?;
        let source = power_supply::SupplySource::new(sysfs);
        let policy = boot_reason::effective_policy(settings, &source);
        let screen = Screen::open(display, settings, hardware);
        let mut heartbeat = Self {
            settings,
            hardware,
            uptime,
            charger: Charger::new(policy, theme.playlist.clone()),
            renderer: Renderer::without_screen(theme, settings.viewport),
            battery: Battery::new(source, settings, hardware.charge_writer()),
            has_had_display: screen.presenter.panel().is_some(),
            screen,
            leds: hardware.leds(settings),
            input: Input::new(settings),
            hotplug,
            suspender,
            poller,
            connections: display::connections(),
            preloaded_vars: None,
            rtc_alarm_at: None,
            applied_outputs: Outputs::default(),
        };
        heartbeat.set_up_new_display();
        Ok(heartbeat)
    }

    /// Runs one iteration of the main loop, without waiting. Returns `Break` if the program should exit.
    fn beat(&mut self) -> ControlFlow<()> {
        let now = self.uptime.now();
        if self.hotplug.take_rescan_due(now) {
            self.rescan_devices();
        }
        if self.hotplug.take_reading_due(now) {
            self.read_battery(now);
        }
        if self.rtc_alarm_at.is_some_and(|alarm_at| alarm_at <= now) {
            self.rtc_alarm_at = None;
            log::info!("the RTC alarm is due");
            self.charger.handle(Event::Alarm, now);
        }
        let exit_action = self.run_actions(now);
        self.draw(now);
        self.print_timeline();
        match exit_action {
            Some(action) => self.boot_or_power_off(action),
            None => ControlFlow::Continue(()),
        }
    }

    /// Runs the state machine's actions. Stops at a boot or a power-off, and returns it.
    fn run_actions(&mut self, now: Duration) -> Option<Action> {
        loop {
            match self.charger.poll(now) {
                Some(Action::ReadBattery) => {
                    // A new charge mode must be in effect before the reading.
                    self.apply_outputs();
                    self.read_battery(now);
                }
                Some(Action::DisableChargeControl) => {
                    // The outputs are applied afterwards, because a new charge mode is meant for the next
                    // charge control and not for the one that has failed.
                    self.battery.disable_charge_control();
                    self.applied_outputs.charge_mode = ChargeMode::Unlimited;
                    self.apply_outputs();
                }
                exit_action @ (Some(Action::Boot(_) | Action::PowerOff(_)) | None) => {
                    self.apply_outputs();
                    return exit_action;
                }
            }
        }
    }

    fn apply_outputs(&mut self) {
        let outputs = self.charger.outputs();
        if outputs.charge_mode != self.applied_outputs.charge_mode {
            self.battery.set_charge_mode(outputs.charge_mode);
        }
        if outputs.led != self.applied_outputs.led {
            self.leds.set(outputs.led);
        }
        self.applied_outputs = outputs;
    }

    fn read_battery(&mut self, now: Duration) {
        self.charger.handle(Event::Reading(self.battery.read(now)), now);
    }

    fn draw(&mut self, now: Duration) {
        if let Err(diagnostic) = self.screen.show(&mut self.renderer, self.charger.scene(), now) {
            self.fall_back_to_builtin(&diagnostic);
            let _ = self.screen.show(&mut self.renderer, self.charger.scene(), now);
        }
        self.set_up_new_display();
    }

    /// Adapts the frame timing and the theme to a display that has just been opened. Does nothing if there is
    /// no new display.
    fn set_up_new_display(&mut self) {
        if !self.screen.presenter.take_newly_opened() {
            return;
        }
        if let Some(fd) = self.screen.presenter.event_fd() {
            self.poller.watch(fd, EventSource::Display);
        }
        self.charger
            .set_refresh_interval(self.screen.presenter.panel().and_then(|panel| panel.refresh));
        if let Some(panel) = self.screen.presenter.panel()
            && let Some(theme) =
                theme_selection::reload_for_screen(self.renderer.theme(), panel.size, self.settings)
        {
            self.switch_theme(theme);
        }
        // The driver may turn the backlight on when a display mode is set.
        self.screen.backlight.invalidate();
        if !self.has_had_display {
            self.has_had_display = true;
            self.charger.handle(Event::RestartAnimation, self.uptime.now());
        }
    }

    /// Images are decoded on demand, so a damaged image may be found only while the theme is playing.
    fn fall_back_to_builtin(&mut self, diagnostic: &Diagnostic) {
        log::warn!("{}", diagnostic.one_line());
        if !self.renderer.theme().source.is_builtin
            && let Ok(builtin) = theme_selection::builtin()
        {
            self.switch_theme(builtin);
        }
    }

    fn switch_theme(&mut self, theme: Theme) {
        log::info!("theme: {}", theme.source.path().display());
        self.charger.set_playlist(theme.playlist.clone(), self.uptime.now());
        self.renderer.set_theme(theme);
        self.preloaded_vars = None;
    }

    fn print_timeline(&mut self) {
        while let Some(event) = self.charger.take_timeline_event() {
            self.hardware.print_timeline_line(event, self.uptime.now());
            self.hardware.log_event(event);
        }
    }

    /// Returns `Continue` if the boot or power-off failed. The state machine then requests it again.
    fn boot_or_power_off(&mut self, action: Action) -> ControlFlow<()> {
        self.leds.set(LedState::Off);
        self.battery.charge_controller.restore();
        if matches!(action, Action::PowerOff(_)) {
            return self.hardware.power_off();
        }
        let mut has_released = false;
        self.hardware.boot(self.settings, &mut || {
            self.screen.presenter.release();
            self.screen.backlight.release();
            self.leds.release();
            has_released = true;
        })?;
        if has_released {
            self.screen.presenter.open_display();
            self.draw(self.uptime.now());
        }
        ControlFlow::Continue(())
    }

    /// Waits, awake or suspended, until something happens, and handles it.
    fn wait(&mut self) -> Result<ControlFlow<()>> {
        let is_preloading = self.preload_frames();
        let now = self.uptime.now();
        let task_deadlines =
            [self.screen.presenter.deadline(), self.hotplug.deadline(), self.rtc_alarm_at];
        let next_task = task_deadlines.into_iter().flatten().min().unwrap_or(Duration::MAX);
        let mut deadline = self.charger.deadline().min(next_task);

        if let Some(suspender) = &mut self.suspender {
            if self.charger.scene().is_some() {
                suspender.reset_backoff(now);
            }
            let awaits_power_key = !self.input.has_power_key() && now < POWER_KEY_TIMEOUT;
            let should_suspend = !awaits_power_key
                && next_task > now + MIN_SUSPEND_TIME
                && self.charger.can_suspend()
                && !self.battery.must_stay_awake();
            if let Some(count) = suspender.poll(should_suspend, &self.poller, now) {
                self.suspend(count, deadline)?;
                return Ok(ControlFlow::Continue(()));
            }
            if awaits_power_key {
                deadline = deadline.min(POWER_KEY_TIMEOUT);
            }
            deadline = deadline.min(suspender.deadline().unwrap_or(Duration::MAX));
        }
        if is_preloading {
            deadline = deadline.min(now);
        }

        let ready = self.poller.wait(&self.uptime, deadline)?;
        if self.poller.received_exit_signal(ready) {
            return Ok(ControlFlow::Break(()));
        }
        self.handle_events(ready);
        Ok(ControlFlow::Continue(()))
    }

    fn suspend(&mut self, count: WakeupCount, until: Duration) -> Result<()> {
        let Some(suspender) = &mut self.suspender else { return Ok(()) };
        self.poller.set_deadline(&self.uptime, until)?;
        let has_wake_alarm = wake_alarm::unsupported_reason().is_none();
        let wake_alarm_at = if has_wake_alarm { Some(until) } else { None };
        let snapshot =
            WakeupSnapshot::new(SYSFS_ROOT.as_ref(), &self.input.key_nodes(), wake_alarm_at);
        let has_suspended = suspender.suspend(count, || self.uptime.now());
        let now = self.uptime.now();
        if has_suspended {
            // Clear the "has suspended" flag, so that `handle_events` does not handle this resume again.
            self.uptime.take_has_suspended();
            self.on_resume(snapshot.cause(now));
        }
        self.input.after_suspend(now);
        self.input.read(now);
        self.on_input();
        Ok(())
    }

    /// Preloads images between frames, one at a time, so that frames and key presses are not delayed.
    /// Returns true if there may be more to load, in which case the loop must not wait.
    fn preload_frames(&mut self) -> bool {
        let Some(Scene::Frame { vars, .. }) = self.charger.scene() else { return false };
        let is_playing =
            vars.state != BatteryState::Unplugged && self.screen.presenter.is_showing_frame();
        if !is_playing || self.preloaded_vars == Some(vars) {
            return false;
        }
        if let Some((size, rotation)) = self.screen.presenter.geometry() {
            self.renderer.ensure_screen(size, rotation);
        }
        let result = self.renderer.preload_next(&vars);
        if result != Ok(true) {
            self.preloaded_vars = Some(vars);
        }
        match result {
            Ok(has_more) => has_more,
            Err(diagnostic) => {
                self.fall_back_to_builtin(&diagnostic);
                true
            }
        }
    }

    fn handle_events(&mut self, ready: ReadySources) {
        let now = self.uptime.now();
        if self.uptime.take_has_suspended() {
            self.on_resume(WakeupCause::Unknown);
        }
        if ready.has(EventSource::WakeupCount)
            && let Some(suspender) = &mut self.suspender
        {
            suspender.on_wakeup_count();
        }
        if ready.has(EventSource::Display) {
            self.screen.presenter.read_events(now);
        }
        if ready.has(EventSource::Hotplug) && self.hotplug.read(now) {
            self.rescan_devices();
        }
        if ready.has(EventSource::Keys) {
            self.input.read(now);
            self.on_input();
        }
    }

    fn on_resume(&mut self, cause: WakeupCause) {
        let now = self.uptime.now();
        if let Some(suspender) = &mut self.suspender {
            suspender.reset_backoff(now + cause.time_awake());
        }
        // Read the battery before handling keys, so that an animation does not start with an old level.
        self.read_battery(now);
        if cause == WakeupCause::Key {
            self.charger.handle(Event::WokenByKey, now);
        }
        self.screen.presenter.on_resume();
        self.screen.backlight.invalidate();
        self.leds.refresh();
    }

    fn rescan_devices(&mut self) {
        self.input.scan();
        self.input.watch(&self.poller);
        self.on_input();

        let connections = display::connections();
        if connections != self.connections {
            self.connections = connections;
            self.screen.presenter.release();
        }
        self.screen.presenter.open_display();
        self.set_up_new_display();
        self.screen.backlight.invalidate();
        self.leds.refresh();
        if self.settings.boot_on_alarm && self.rtc_alarm_at.is_none() {
            self.rtc_alarm_at =
                rtc::time_to_alarm().map(|remaining| self.uptime.now().saturating_add(remaining));
        }
    }

    fn on_input(&mut self) {
        let now = self.uptime.now();
        for event in self.input.take_events() {
            self.charger.handle(event, now);
        }
        self.screen.presenter.set_lid(self.input.lid_closed());
    }
}
