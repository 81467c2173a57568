//! The main loop of `offcharge run`. It passes events to the [`Charger`] state machine, and applies the
//! resulting actions to the hardware.

mod controller;
mod drawing;
mod exit;
#[cfg(test)]
mod tests;
mod waiting;

use std::{ops::ControlFlow, path::PathBuf, rc::Rc, time::Duration};

use anyhow::{Result, bail};
use controller::Controller;
use nix::sys::eventfd::EventFd;

use super::{
    Uptime,
    battery::Battery,
    boot_reason,
    display::{self, DisplaySpec},
    hardware::{Exit, Hardware},
    hotplug::Hotplug,
    input::Input,
    lights::{sysfs_light::RestoreMode, workers::LedWorker},
    poller::{EventSource, Poller},
    power::{rtc, suspend::Suspender, wake_alarm},
    power_supply::SupplySource,
    screen::Screen,
    theme_selection,
    worker::{NewRunner, Worker, threads},
};
use crate::{
    engine::{
        charger::{Action, Charger, Event},
        render::Renderer,
    },
    host::config::Settings,
};

/// How long a power key may be missing before that is logged. Its driver may still be loading.
const POWER_KEY_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a stuck driver may keep the process from ending.
const EXIT_TIMEOUT: Duration = Duration::from_secs(10);

pub struct RunOptions {
    pub theme: Option<PathBuf>,
    pub uses_builtin_theme: bool,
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
) -> Result<Exit> {
    let mut heartbeat = Heartbeat::new(options, settings, hardware, uptime)?;
    let exit = loop {
        if let ControlFlow::Break(exit) = heartbeat.beat() {
            break exit;
        }
        if let ControlFlow::Break(exit) = heartbeat.wait()? {
            break exit;
        }
    };
    // Releasing the display may call the backlight's driver.
    if heartbeat.screen.backlight.is_stuck() {
        hardware.guard_exit(exit, 2 * EXIT_TIMEOUT);
    }
    drop(heartbeat);
    if !threads::wait_for_jobs(Duration::from_millis(500)) {
        hardware.guard_exit(exit, EXIT_TIMEOUT);
    }
    Ok(exit)
}

struct Heartbeat<'a> {
    settings: &'a Settings,
    hardware: &'a dyn Hardware,
    uptime: Uptime,
    controller: Controller,
    renderer: Renderer,
    screen: Screen,
    input: Input,
    hotplug: Hotplug,
    suspender: Option<Suspender>,
    poller: Poller,
    job_finished: &'static EventFd,
    is_rescan_needed: bool,
    /// The DRM cards and connected connectors that the last scan found.
    connections: Vec<PathBuf>,
    has_had_display: bool,
    /// True until the input devices have been scanned, as in the state machine.
    has_power_key: bool,
    missing_key_warning_at: Option<Duration>,
    /// Looks for the RTC alarm of the `boot_on_alarm` setting. The RTC may be on the fuel gauge's bus.
    rtc_worker: Worker<Option<Duration>>,
    /// When that alarm is due, as a time since the program started.
    rtc_alarm_at: Option<Duration>,
}

impl<'a> Heartbeat<'a> {
    fn new(
        RunOptions { theme, uses_builtin_theme, display, sysfs }: RunOptions,
        settings: &'a Settings,
        hardware: &'a dyn Hardware,
        uptime: Uptime,
    ) -> Result<Self> {
        let suspender = hardware.suspender();
        let poller = Poller::new(suspender.is_some())?;
        let job_finished = threads::job_finished_fd()?;
        poller.watch(job_finished, EventSource::Worker);
        let hotplug = Hotplug::new(&poller, sysfs.as_deref(), &settings.supplies, true);
        let needs_memory_display =
            hardware.is_dry_run() && matches!(display, DisplaySpec::Memory(..)) && !settings.no_ui;
        let screen = Screen::open(display, settings, hardware, RestoreMode::ForBoot);
        // A real display may appear later, but this one cannot. A test would go on to check an old file's pixels.
        if needs_memory_display && screen.presenter.panel().is_none() {
            bail!("a dry run needs its memory display: {}", screen.presenter.last_warning());
        }
        let panel_size = screen.presenter.panel().map(|panel| panel.size);
        let theme = if uses_builtin_theme {
            log::info!("theme: the built-in one, as `--builtin-theme` is given");
            theme_selection::builtin()?
        } else {
            theme_selection::choose_and_log(theme.as_deref(), panel_size, settings)?
        };
        let source = SupplySource::new(sysfs);
        let policy = boot_reason::effective_policy(settings, &source);
        let new_runner: NewRunner = Rc::new(threads::new_runner);
        let mut heartbeat = Self {
            settings,
            hardware,
            uptime,
            controller: Controller::new(
                Charger::new(policy, theme.playlist.clone()),
                Battery::new(source, settings, hardware.charge_writer(), Rc::clone(&new_runner)),
                LedWorker::new(hardware.leds(settings, RestoreMode::ForBoot), &new_runner),
            ),
            renderer: theme_selection::new_renderer(theme, settings),
            has_had_display: screen.presenter.panel().is_some(),
            screen,
            input: Input::new(settings),
            hotplug,
            suspender,
            poller,
            job_finished,
            is_rescan_needed: true,
            connections: display::connections(),
            has_power_key: true,
            missing_key_warning_at: None,
            rtc_worker: Worker::new(new_runner("rtc"), None),
            rtc_alarm_at: None,
        };
        heartbeat.set_up_new_display(uptime.now());
        if heartbeat.suspender.is_some() && settings.policy.suspend {
            if let Some(reason) = heartbeat.unnoticed_unplug_reason() {
                log::warn!("staying awake, as {reason}; to suspend anyway, set `suspend = true`");
            } else if let Some(reason) = wake_alarm::unsupported_reason() {
                log::warn!("no wake alarm, so the battery is not read during suspend: {reason}");
            }
        }
        Ok(heartbeat)
    }

    /// Runs one iteration of the main loop, without waiting. Returns `Break` if the program should exit.
    fn beat(&mut self) -> ControlFlow<Exit> {
        self.is_rescan_needed |= self.hotplug.take_rescan_due(self.uptime.now());
        self.update()?;
        // Opening input devices can be slow, so the first scan comes after the first frame is drawn.
        if self.is_rescan_needed && self.controller.is_ready() {
            self.is_rescan_needed = false;
            self.rescan_devices();
            self.update()?;
        }
        ControlFlow::Continue(())
    }

    /// Passes all new events to the state machine, and makes the hardware follow it.
    fn update(&mut self) -> ControlFlow<Exit> {
        let now = self.uptime.now();
        // Keys come first, because their timestamps are earlier than `now`.
        self.read_keys(now);
        if self.hotplug.take_reading_due(now) {
            self.controller.handle(Event::ReadingOutdated, now);
        }
        self.check_rtc_alarm(now);
        let exit_action = self.controller.poll(now);
        // The first reading takes only a moment. Turning the screen off until then would make it flicker.
        // A boot does not wait for one more picture, which may take long.
        if self.controller.is_ready() && !matches!(exit_action, Some(Action::Boot(_))) {
            self.draw(now);
        }
        while let Some(event) = self.controller.charger.take_timeline_event() {
            self.hardware.print_timeline_line(event, self.uptime.now());
            self.hardware.log_event(event);
        }
        match exit_action {
            Some(Action::Boot(reason)) => self.boot(reason),
            Some(Action::PowerOff(reason)) => self.power_off(reason),
            _ => ControlFlow::Continue(()),
        }
    }

    fn read_keys(&mut self, now: Duration) {
        self.input.read(now);
        for (event, at) in self.input.keys.take_events() {
            self.controller.handle(event, at);
        }
        self.screen.presenter.set_lid(self.input.lid_closed());

        if self.input.has_power_key() != self.has_power_key && !self.is_rescan_needed {
            self.has_power_key = !self.has_power_key;
            self.missing_key_warning_at =
                if self.has_power_key { None } else { Some(now + POWER_KEY_TIMEOUT) };
            self.controller.handle(Event::HasPowerKey(self.has_power_key), now);
        }
        if self.missing_key_warning_at.take_if(|warning_at| *warning_at <= now).is_some() {
            log::warn!(
                "no power key was found, so the device stays awake and no key can boot it: \
                 load the key's driver and `evdev`, or set `power_keys`"
            );
        }
    }

    fn check_rtc_alarm(&mut self, now: Duration) {
        if let Some(alarm_at) = self.rtc_worker.state().and_then(Option::take) {
            self.rtc_alarm_at = Some(alarm_at);
            self.controller.handle(Event::AlarmSet, now);
        }
        if self.rtc_alarm_at.take_if(|alarm_at| *alarm_at <= now).is_some() {
            log::info!("the RTC alarm is due");
            self.controller.handle(Event::Alarm, now);
        }
    }

    fn rescan_devices(&mut self) {
        self.input.scan(self.uptime.now());
        self.input.watch(&self.poller);
        self.screen.presenter.set_lid(self.input.lid_closed());

        let connections = display::connections();
        if connections != self.connections && !self.screen.backlight.is_stuck() {
            self.connections = connections;
            self.screen.presenter.release();
        }
        self.screen.presenter.open_display();
        self.screen.backlight.invalidate();
        self.controller.leds.invalidate();
        if self.settings.boot_on_alarm && self.rtc_alarm_at.is_none() {
            let uptime = self.uptime;
            self.rtc_worker.start(move |alarm_at| {
                *alarm_at =
                    rtc::time_to_alarm().map(|remaining| uptime.now().saturating_add(remaining));
            });
        }
    }
}
