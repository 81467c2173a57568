//! The screen and its backlight, switched in the order that panels need.

use std::time::Duration;

use super::{
    Mode,
    display::{Screen, Spec, Wishes},
    lights::backlight::Backlight,
    plymouth,
};
use crate::{
    engine::{charger::Scene, diagnostic::Diagnostic, theme::Theme},
    host::config::Settings,
};

pub struct Front {
    /// Dropped before the backlight, whose driver may reset it as the panel is handed back.
    pub screen: Screen,
    pub backlight: Backlight,
    /// Dropped last, when the display is free again.
    _splash: Option<plymouth::Paused>,
}

impl Front {
    pub fn open(display: Spec, theme: Theme, settings: &Settings, mode: Mode) -> Self {
        let display = if settings.no_ui { Spec::None } else { display };
        let is_shared = !matches!(display, Spec::None | Spec::Memory(..));
        let splash = is_shared.then(plymouth::Paused::if_running).flatten();
        let wishes = Wishes { format: settings.pixel_format, ..Wishes::default() };
        let open = Box::new(move |wishes: &Wishes| display.open(wishes));
        let mut screen =
            Screen::new(open, wishes, settings.rotation, settings.framing, settings.clock(), theme);
        screen.attach();
        Self { screen, backlight: Backlight::new(settings, mode), _splash: splash }
    }

    /// A DSI panel takes its brightness only while its output is on. So the light goes off before
    /// the output does, comes on after it, and is left alone while a picture is on its way.
    pub fn show(&mut self, scene: Option<Scene>, now: Duration) -> Result<(), Diagnostic> {
        if scene.is_none() {
            self.backlight.set(false);
        }
        let shown = self.screen.show(scene, now);
        if self.screen.panel().is_none() {
            self.backlight.set(false);
        } else if self.screen.is_lit() && self.backlight.set(true) {
            self.screen.on_backlight();
        }
        shown
    }
}
