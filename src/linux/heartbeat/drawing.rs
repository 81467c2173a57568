//! The main loop's drawing: it shows the state machine's scene, and replaces a theme that fails.

use std::time::Duration;

use super::Heartbeat;
use crate::{
    engine::{charger::Event, diagnostic::Diagnostic, theme::Theme},
    linux::{poller::EventSource, theme_selection},
};

impl Heartbeat<'_> {
    pub(super) fn draw(&mut self, now: Duration) {
        self.set_up_new_display(now);
        while let Err(diagnostic) =
            self.screen.show(&mut self.renderer, self.controller.charger.scene(), now)
        {
            if !self.fall_back_to_builtin(&diagnostic, now) {
                break;
            }
        }
        self.set_up_new_display(now);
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
            self.switch_theme(theme, now);
        }
        // The driver may turn the backlight on when a display mode is set.
        self.screen.backlight.invalidate();
        if !self.has_had_display {
            self.has_had_display = true;
            self.controller.handle(Event::RestartAnimation, now);
        }
    }

    /// Images are decoded on demand, so a damaged image may be found only while the theme is playing.
    /// Returns false if there is nothing left to fall back on.
    fn fall_back_to_builtin(&mut self, diagnostic: &Diagnostic, now: Duration) -> bool {
        log::warn!("{}", diagnostic.one_line());
        // If the built-in theme fails, the cause is a damaged system font. Try again without system fonts.
        let is_builtin = self.renderer.theme().source.is_builtin;
        if (!is_builtin || self.renderer.disable_system_fonts())
            && let Ok(builtin) = theme_selection::builtin()
        {
            self.switch_theme(builtin, now);
            return true;
        }
        false
    }

    fn switch_theme(&mut self, theme: Theme, now: Duration) {
        log::info!("theme: {}", theme.source.path().display());
        self.controller.charger.set_playlist(theme.playlist.clone(), now);
        self.renderer.set_theme(theme);
    }
}
