//! The main loop's drawing: it shows the state machine's scene, and replaces a theme that fails.

use std::time::Duration;

use super::Heartbeat;
use crate::{
    engine::charger::Event,
    linux::{poller::EventSource, theme_selection},
};

impl Heartbeat<'_> {
    pub(super) fn draw(&mut self, now: Duration) {
        self.set_up_new_display(now);
        let is_drawn = self.show_scene(now);
        self.set_up_new_display(now);
        if is_drawn {
            let finished = self.uptime.now();
            self.controller.charger.on_drawn(now, finished);
            self.screen.presenter.restart_flip_timeout(finished);
        }
    }

    /// Returns true if a scene was drawn.
    fn show_scene(&mut self, now: Duration) -> bool {
        loop {
            let scene = self.controller.charger.scene();
            let diagnostic = match self.screen.show(&mut self.renderer, scene, now) {
                Ok(is_drawn) => return is_drawn,
                Err(diagnostic) => diagnostic,
            };
            if !theme_selection::fall_back_to_builtin(
                &mut self.renderer,
                &diagnostic,
                self.settings,
            ) {
                return false;
            }
            self.on_theme_replaced(now);
        }
    }

    /// Adapts the frame timing and the theme to a display that has just been opened. Does nothing if there is
    /// no new display.
    pub(super) fn set_up_new_display(&mut self, now: Duration) {
        if !self.screen.presenter.take_newly_opened() {
            return;
        }
        if let Some(fd) = self.screen.presenter.event_fd() {
            self.poller.watch(fd, EventSource::Display);
        }
        let refresh_interval = self.screen.presenter.panel().and_then(|panel| panel.refresh);
        self.controller.charger.set_refresh_interval(refresh_interval);
        if let Some(panel) = self.screen.presenter.panel()
            && let Some(theme) =
                theme_selection::reload_for_screen(self.renderer.theme(), panel.size, self.settings)
        {
            theme_selection::replace_theme(&mut self.renderer, theme, self.settings);
            self.on_theme_replaced(now);
        }
        // The driver may turn the backlight on when a display mode is set.
        self.screen.backlight.invalidate();
        if !self.has_had_display {
            self.has_had_display = true;
            self.controller.handle(Event::RestartAnimation, now);
        }
    }

    fn on_theme_replaced(&mut self, now: Duration) {
        self.controller.charger.set_playlist(self.renderer.theme().playlist.clone(), now);
    }
}
