//! The LEDs for charging and full. Dropping them hands them back.

mod finding;

use std::path::{Path, PathBuf};

pub use finding::led;

use super::{
    lights::{self, remember},
    mode::Mode,
};
use crate::{
    charger::Led,
    config::{Light, Settings},
    files,
};

pub struct Leds {
    mode: Mode,
    settings: [(Led, Light); 2],
    state: Led,
    /// Each LED that we have touched, and the kernel's trigger that drove it before.
    triggers: Vec<(PathBuf, Option<String>)>,
}

impl Leds {
    pub fn new(settings: &Settings, mode: Mode) -> Self {
        let settings = [
            (Led::Charging, settings.led_charging.clone()),
            (Led::Full, settings.led_full.clone()),
        ];
        Self { mode, settings, state: Led::Off, triggers: Vec::new() }
    }

    pub fn set(&mut self, state: Led) {
        self.state = state;
        self.refresh();
    }

    /// Writes the state again, for an LED that is new or has been reset.
    pub fn refresh(&mut self) {
        if self.mode == Mode::DryRun {
            return;
        }
        let found = self.settings.each_ref().map(|(shows, setting)| (*shows, led(setting, *shows)));
        for light in found.iter().filter_map(|(_, light)| light.as_ref()) {
            // One LED may stand for both states.
            let is_lit = found.contains(&(self.state, Some(light.clone())));
            remember(&mut self.triggers, light, detach_trigger);
            lights::set(light, "brightness", if is_lit { lights::most(light) } else { 0 });
        }
    }

    pub fn release(&mut self) {
        self.state = Led::Off;
        for (light, trigger) in std::mem::take(&mut self.triggers) {
            lights::set(&light, "brightness", 0);
            let _ = trigger.map(|trigger| files::write_attribute(&light.join("trigger"), trigger));
        }
    }
}

impl Drop for Leds {
    fn drop(&mut self) {
        self.release();
    }
}

/// The file lists all triggers, with the present one in brackets.
fn detach_trigger(led: &Path) -> Option<String> {
    let listed = files::read_attribute(&led.join("trigger")).ok()?;
    let trigger = files::chosen(&listed).filter(|it| *it != "none")?;
    // This detaches it, and needs no leave to write to `trigger`.
    lights::set(led, "brightness", 0);
    Some(trigger.to_owned())
}
