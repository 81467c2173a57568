//! Controls the LEDs that indicate "charging" and "full", and restores their original settings on exit.

use std::path::{Path, PathBuf};

use super::{
    led_discovery::{self, find_led},
    sysfs_light::{self, RestoreMode},
};
use crate::{
    engine::{charger::LedState, paths},
    host::config::{LightSetting, Settings},
    linux::{
        state_file::{AttrValue, StateFile},
        sysfs,
    },
};

const MULTI_INTENSITY: &str = "multi_intensity";
/// The files of the triggers `timer` and `pattern`. They are reset when the trigger is attached again.
const TRIGGER_FILES: [&str; 4] = ["delay_on", "delay_off", "repeat", "pattern"];

/// Returns a warning if this LED's driver turns it off during every suspend. No LED trigger prevents that.
pub fn suspend_problem(led: &Path) -> Option<String> {
    let of_node = led.join("of_node");
    let remedy = match sysfs::driver_name(led)?.as_str() {
        "leds_pwm" | "leds_pwm_multicolor" => "set `suspend = false`",
        "leds-gpio" if of_node.exists() && !of_node.join("retain-state-suspended").exists() => {
            "give it `retain-state-suspended` in the device tree"
        }
        _ => return None,
    };
    Some(format!(
        "The LED {} turns off during suspend: to keep it on, {remedy}.",
        paths::file_name(led)
    ))
}

/// Each method may block for ever, so only a worker calls them.
pub trait Leds: Send {
    /// Finds the LEDs and writes `state` to them, even if it has not changed.
    fn set(&mut self, state: LedState);

    /// Restores the LEDs, with their triggers and colours.
    fn release(&mut self);
}

pub struct SysfsLeds {
    settings: [(LedState, LightSetting); 2],
    is_suspend_enabled: bool,
    restore_mode: RestoreMode,
    claimed: Vec<PathBuf>,
    /// The claimed LEDs whose colour must not be changed.
    keeps_colour: Vec<PathBuf>,
    /// The values that restore the LEDs which this run, or a killed one, has claimed.
    saved: Vec<AttrValue>,
}

impl SysfsLeds {
    pub fn new(settings: &Settings, restore_mode: RestoreMode) -> Self {
        let is_suspend_enabled = settings.policy.suspend;
        let settings = [
            (LedState::Charging, settings.led_charging.clone()),
            (LedState::Full, settings.led_full.clone()),
        ];
        let saved = StateFile::LEDS.load();
        Self {
            settings,
            is_suspend_enabled,
            restore_mode,
            claimed: Vec::new(),
            keeps_colour: Vec::new(),
            saved,
        }
    }

    /// Saves the LED's settings, and takes it from its kernel trigger.
    fn claim(&mut self, led: &Path, setting: &LightSetting) {
        if let Some(problem) = suspend_problem(led)
            && self.is_suspend_enabled
        {
            log::warn!("{problem}");
        }
        self.claimed.push(led.to_owned());
        let mut brightness = 0;
        let mut trigger_values = Vec::new();
        if self.restore_mode == RestoreMode::Exact {
            brightness = sysfs::read_number(&led.join("brightness")).unwrap_or(0);
            trigger_values
                .extend(TRIGGER_FILES.map(|file| (file, sysfs::read_or_empty(led.join(file)))));
            trigger_values.retain(|(_, value)| !value.is_empty());
        }
        self.save(led, "brightness", brightness.to_string());
        if let Ok(intensities) = sysfs::read_attribute(&led.join(MULTI_INTENSITY)) {
            // An LED that is named in the settings keeps a colour that was set on it.
            if matches!(setting, LightSetting::Named(_)) && is_custom_colour(&intensities) {
                self.keeps_colour.push(led.to_owned());
            } else {
                self.save(led, MULTI_INTENSITY, intensities);
            }
        }
        if let Some(trigger) = detach_trigger(led) {
            self.save(led, "trigger", trigger);
        }
        for (file, value) in trigger_values {
            self.save(led, file, value);
        }
        StateFile::LEDS.store(&self.saved);
    }

    fn save(&mut self, led: &Path, file: &str, value: String) {
        let path = led.join(file);
        if !self.saved.iter().any(|saved| saved.path == path) {
            self.saved.push(AttrValue { path, value });
        }
    }

    fn show(&self, led: &PathBuf, state: LedState) {
        let max = sysfs_light::max_brightness(led);
        let colours = led_discovery::colours(led);
        if !self.keeps_colour.contains(led)
            && let Some(wanted) = led_discovery::colour_for(state, &colours)
        {
            let intensity = |colour| if colour == wanted { max } else { 0 }.to_string();
            let intensities: Vec<String> = colours.iter().map(intensity).collect();
            sysfs_light::set(led, MULTI_INTENSITY, intensities.join(" "));
        }
        sysfs_light::set(led, "brightness", if state == LedState::Off { 0 } else { max });
    }
}

impl Leds for SysfsLeds {
    fn set(&mut self, state: LedState) {
        let mut active_led = None;
        for (indicated_state, setting) in self.settings.clone() {
            let Some(led) = find_led(&setting, indicated_state) else { continue };
            if !sysfs_light::is_writable(&led) {
                continue;
            }
            if !self.claimed.contains(&led) {
                self.claim(&led, &setting);
            }
            if indicated_state == state {
                active_led = Some(led);
            }
        }
        self.claimed.retain(|led| led.exists());
        self.keeps_colour.retain(|led| led.exists());
        for led in &self.claimed {
            self.show(led, if active_led.as_ref() == Some(led) { state } else { LedState::Off });
        }
    }

    fn release(&mut self) {
        self.claimed.clear();
        self.keeps_colour.clear();
        if self.saved.is_empty() {
            return;
        }
        for AttrValue { path, value } in self.saved.drain(..) {
            let _ = sysfs::write_attribute(&path, value);
        }
        StateFile::LEDS.store(&[]);
    }
}

/// Returns true if the intensities differ. Drivers start with equal intensities, so someone set this colour.
fn is_custom_colour(intensities: &str) -> bool {
    intensities.split_whitespace().min() != intensities.split_whitespace().max()
}

/// Detaches the LED's active kernel trigger, if it has one, and returns the trigger's name.
fn detach_trigger(led: &Path) -> Option<String> {
    // The kernel announces an LED before it has initialised the lock of `trigger`. A read at that moment leaves
    // the lock held for ever, which blocks every battery driver that loads later. Reading `brightness` waits
    // until the LED is ready.
    let _ = sysfs::read_attribute(&led.join("brightness"));
    // The file lists all triggers, with the active one in brackets.
    let triggers = sysfs::read_attribute(&led.join("trigger")).ok()?;
    let trigger = sysfs::selected_choice(&triggers)?;
    if trigger == "none" {
        return None;
    }
    // Writing brightness 0 detaches the trigger, and needs no permission to write to `trigger`.
    sysfs_light::set(led, "brightness", 0);
    Some(trigger.to_owned())
}

#[cfg(test)]
mod tests {
    use std::{fs, os::unix::fs::symlink};

    use super::*;

    #[test]
    fn a_gpio_led_turns_off_in_suspend_unless_the_device_tree_retains_its_state() {
        let led = tempfile::tempdir().unwrap();
        let path = |name| led.path().join(name);
        fs::create_dir(path("device")).unwrap();
        fs::create_dir(path("of_node")).unwrap();
        symlink("../leds-gpio", path("device/driver")).unwrap();
        assert!(suspend_problem(led.path()).unwrap().contains("`retain-state-suspended`"));
        fs::write(path("of_node/retain-state-suspended"), "").unwrap();
        assert_eq!(suspend_problem(led.path()), None);
    }
}
