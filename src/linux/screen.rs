//! The screen and its backlight, switched in the order that panels need.

use std::time::Duration;

use super::{
    Mode,
    display::{DisplayOptions, DisplaySpec, Presenter},
    lights::backlight::Backlight,
    plymouth,
};
use crate::{
    engine::{charger::Scene, diagnostic::Diagnostic, theme::Theme},
    host::config::Settings,
};

pub struct Screen {
    /// Dropped before the backlight, whose driver may reset it as the panel is handed back.
    pub presenter: Presenter,
    pub backlight: Backlight,
    /// Dropped last, when the display is free again.
    _splash: Option<plymouth::PlymouthPause>,
}

impl Screen {
    pub fn open(display: DisplaySpec, theme: Theme, settings: &Settings, mode: Mode) -> Self {
        let display = if settings.no_ui { DisplaySpec::None } else { display };
        let is_shared = !matches!(display, DisplaySpec::None | DisplaySpec::Memory(..));
        let splash = is_shared.then(plymouth::PlymouthPause::if_running).flatten();
        let wishes = DisplayOptions { format: settings.pixel_format, ..DisplayOptions::default() };
        let open = Box::new(move |wishes: &DisplayOptions| display.open(wishes));
        let mut screen = Presenter::new(
            open,
            wishes,
            settings.rotation,
            settings.viewport,
            settings.clock(),
            theme,
        );
        screen.attach();
        Self { presenter: screen, backlight: Backlight::new(settings, mode), _splash: splash }
    }

    /// A DSI panel takes its brightness only while its output is on. So the light goes off before
    /// the output does, comes on after it, and is left alone while a picture is on its way.
    pub fn show(&mut self, scene: Option<Scene>, now: Duration) -> Result<(), Diagnostic> {
        if scene.is_none() {
            self.backlight.set(false);
        }
        let shown = self.presenter.show(scene, now);
        if self.presenter.panel().is_none() {
            self.backlight.set(false);
        } else if self.presenter.is_lit() && self.backlight.set(true) {
            self.presenter.on_backlight();
        }
        shown
    }
}
