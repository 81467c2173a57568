//! The LEDs for charging and full. Dropping them hands them back.

use std::path::{Path, PathBuf};

use super::{
    lights::{self, LEDS, remember, resolve},
    mode::Mode,
};
use crate::{
    charger::Led,
    config::{Light, Settings},
    files,
};

/// The LED that shows `state`, if there is one.
pub fn led(setting: &Light, state: Led) -> Option<PathBuf> {
    let best = || {
        let ranked = |path: PathBuf| Some((suitability(files::name_of(&path), state)?, path));
        files::entries(LEDS.as_ref(), "").into_iter().filter_map(ranked).min().map(|(_, path)| path)
    };
    resolve(setting, || best().into_iter().collect()).pop()
}

/// Lower is better. An LED with another job, such as a flash or a keyboard's, will not do.
fn suitability(name: &str, state: Led) -> Option<u8> {
    let name = name.to_ascii_lowercase();
    let words: Vec<&str> = name.split([':', '-', '_']).filter(|word| !word.is_empty()).collect();
    let has = |any_of: &[&str]| words.iter().any(|word| any_of.contains(word));
    let for_charging = has(&["charging", "charge", "charger", "battery"]);
    let for_notices = has(&["status", "indicator", "notification"])
        || words.iter().filter(|it| **it != "led").count() == 1;
    let (is_full, is_warm) = (has(&["full", "charged", "green"]), has(&["amber", "orange", "red"]));
    match state {
        Led::Charging if for_charging && !is_full => Some(0),
        Led::Charging if for_notices && is_warm => Some(1),
        Led::Full if for_charging && is_full => Some(0),
        Led::Full if for_notices && is_full => Some(1),
        _ => None,
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leds_are_told_by_their_names() {
        let role = |name| {
            [Led::Charging, Led::Full].into_iter().find(|it| suitability(name, *it).is_some())
        };
        for name in [
            "red",
            "led:red",
            "red:indicator",
            "amber:status",
            "charging",
            "orange:charging",
            "battery-charging",
        ] {
            assert_eq!(role(name), Some(Led::Charging), "{name}");
        }
        for name in ["green", "green:status", "green:charging", "battery-full"] {
            assert_eq!(role(name), Some(Led::Full), "{name}");
        }
        for name in [
            "white:flash",
            "input0::capslock",
            "red:disk",
            "green:wlan",
            "lcd-backlight",
            "vibrator",
            "blue",
        ] {
            assert_eq!(role(name), None, "{name}");
        }
    }
}
