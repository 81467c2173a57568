//! The backlight. Dropping it hands it back.

use std::path::{Path, PathBuf};

use super::{
    lights::{BACKLIGHTS, LEDS, number, remember, resolve, set_brightness, share},
    mode::Mode,
};
use crate::{
    charger::Level,
    config::{Light, Settings},
    files,
};

/// Values of `bl_power`.
const POWER_ON: u8 = 0;
const POWER_OFF: u8 = 4;

pub fn backlights(setting: &Light) -> Vec<PathBuf> {
    resolve(setting, || {
        let as_leds = files::entries(LEDS.as_ref(), "lcd-backlight");
        files::entries(BACKLIGHTS.as_ref(), "").into_iter().chain(as_leds).collect()
    })
}

pub struct Backlight {
    mode: Mode,
    setting: Light,
    brightness: Level,
    is_on: Option<bool>,
    /// Each light that we have touched, and its brightness before.
    found: Vec<(PathBuf, u64)>,
}

impl Backlight {
    pub fn new(settings: &Settings, mode: Mode) -> Self {
        let (setting, brightness) = (settings.backlight.clone(), settings.brightness);
        Self { mode, setting, brightness, is_on: None, found: Vec::new() }
    }

    pub fn set(&mut self, on: bool) {
        if self.is_on.replace(on) == Some(on) {
            return;
        } else if self.mode == Mode::DryRun {
            return log::info!("dry run: backlight {}", if on { "on" } else { "off" });
        }
        for light in backlights(&self.setting) {
            remember(&mut self.found, &light, |it| number(it, "brightness").unwrap_or(0));
            Self::switch(&light, if on { share(&light, self.brightness) } else { 0 });
        }
    }

    /// To some drivers 0 means dim, not off, so `bl_power` is set as well where there is one.
    fn switch(light: &Path, value: u64) {
        set_brightness(light, value);
        let _ = files::write_attribute(
            &light.join("bl_power"),
            if value > 0 { POWER_ON } else { POWER_OFF },
        );
    }

    /// Makes the next `set` write again, for a light that is new or has been reset.
    pub fn distrust(&mut self) {
        self.is_on.take_if(|_| self.mode == Mode::Real);
    }

    /// What comes after us gets a screen that it can be seen on.
    pub fn release(&mut self) {
        for (light, before) in std::mem::take(&mut self.found) {
            Self::switch(&light, if before > 0 { before } else { share(&light, self.brightness) });
        }
        self.is_on = None;
    }
}

impl Drop for Backlight {
    fn drop(&mut self) {
        self.release();
    }
}
