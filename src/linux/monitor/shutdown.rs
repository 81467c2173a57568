//! Shuts down a running system: shows a full-screen image that says why, and then powers off.

use std::{ops::ControlFlow, time::Duration};

use crate::{
    engine::{
        backoff::Backoff,
        charger::{EXIT_BACKOFF, ExitReason, Scene, TimelineEvent},
        render::Renderer,
    },
    host::config::Settings,
    linux::{
        display::DisplaySpec,
        hardware::Hardware,
        lights::sysfs_light::RestoreMode,
        poller::{EventSource, Poller},
        power::{exit_log, reboot::INIT_TIMEOUT},
        screen::Screen,
        theme_selection,
    },
};

/// A shutdown in progress. Dropping it releases the display.
pub struct Shutdown<'a> {
    settings: &'a Settings,
    hardware: &'a dyn Hardware,
    /// This is `None` if no display is available, for example because a compositor is using it.
    output: Option<(Screen, Renderer)>,
    power_off_at: Duration,
    has_asked_init: bool,
    retry: Backoff,
}

impl<'a> Shutdown<'a> {
    pub fn new(settings: &'a Settings, hardware: &'a dyn Hardware, power_off_at: Duration) -> Self {
        let mut output = None;
        let screen = Screen::open(DisplaySpec::Auto, settings, hardware, RestoreMode::ForBoot);
        if let Some(panel) = screen.presenter.panel()
            && let Ok(theme) = theme_selection::choose_and_log(None, Some(panel.size), settings)
        {
            output = Some((screen, theme_selection::new_renderer(theme, settings)));
        }
        Self {
            settings,
            hardware,
            output,
            power_off_at,
            has_asked_init: false,
            retry: EXIT_BACKOFF,
        }
    }

    pub fn deadline(&self) -> Duration {
        match self.output.as_ref().and_then(|(screen, _)| screen.presenter.deadline()) {
            Some(redraw_at) => redraw_at.min(self.power_off_at),
            None => self.power_off_at,
        }
    }

    pub fn show(&mut self, scene: Scene, poller: &Poller, now: Duration) {
        let Some((screen, renderer)) = &mut self.output else { return };
        while let Err(diagnostic) = screen.show(renderer, Some(scene), now) {
            if !theme_selection::fall_back_to_builtin(renderer, &diagnostic, self.settings) {
                break;
            }
        }
        if let Some(fd) = screen.presenter.event_fd() {
            poller.watch(fd, EventSource::Display);
        }
    }

    pub fn on_display_event(&mut self, now: Duration) {
        if let Some((screen, _)) = &mut self.output {
            screen.presenter.read_events(now);
        }
    }

    /// Returns `Break` if the program should exit.
    pub fn power_off_if_due(
        &mut self,
        reason: ExitReason,
        last_reading: &str,
        now: Duration,
    ) -> ControlFlow<()> {
        if now < self.power_off_at {
            return ControlFlow::Continue(());
        }
        self.hardware.log_event(TimelineEvent::PowerOff);
        exit_log::log_exit(TimelineEvent::PowerOff, reason, last_reading);
        if !self.has_asked_init {
            self.has_asked_init = true;
            if self.hardware.ask_init_to_power_off(reason) {
                self.power_off_at = now + INIT_TIMEOUT;
                return ControlFlow::Continue(());
            }
        }
        self.power_off_at = now + self.retry.next_delay();
        self.hardware.remount_read_only();
        self.hardware.power_off()
    }
}
