//! Controls the LEDs that indicate "charging" and "full", and restores their original settings on exit.

use std::path::{Path, PathBuf};

use super::{
    led_discovery::{self, find_led},
    sysfs_light,
};
use crate::{
    engine::{charger::LedState, paths},
    host::config::{LightSetting, Settings},
    linux::sysfs,
};

const MULTI_INTENSITY: &str = "multi_intensity";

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

pub trait Leds {
    fn set(&mut self, state: LedState);

    /// Writes the current state to the LEDs again, because an LED may be new or may have been reset.
    fn refresh(&mut self);

    /// Turns the LEDs off, and restores their triggers and colours.
    fn release(&mut self);
}

pub struct SysfsLeds {
    settings: [(LedState, LightSetting); 2],
    is_suspend_enabled: bool,
    state: LedState,
    claimed: Vec<ClaimedLed>,
}

impl SysfsLeds {
    pub fn new(settings: &Settings) -> Self {
        let is_suspend_enabled = settings.policy.suspend;
        let settings = [
            (LedState::Charging, settings.led_charging.clone()),
            (LedState::Full, settings.led_full.clone()),
        ];
        Self { settings, is_suspend_enabled, state: LedState::Off, claimed: Vec::new() }
    }
}

impl Leds for SysfsLeds {
    fn set(&mut self, state: LedState) {
        self.state = state;
        self.refresh();
    }

    fn refresh(&mut self) {
        let mut active_led = None;
        for (indicated_state, setting) in &self.settings {
            let Some(folder) = find_led(setting, *indicated_state) else { continue };
            if !sysfs_light::is_writable(&folder) {
                continue;
            }
            if *indicated_state == self.state {
                active_led = Some(folder.clone());
            }
            if !self.claimed.iter().any(|led| led.folder == folder) {
                if let Some(problem) = suspend_problem(&folder)
                    && self.is_suspend_enabled
                {
                    log::warn!("{problem}");
                }
                self.claimed.push(ClaimedLed::claim(folder, setting));
            }
        }
        self.claimed.retain(|led| led.folder.exists());
        for led in &self.claimed {
            let is_active = active_led.as_ref() == Some(&led.folder);
            led.show(if is_active { self.state } else { LedState::Off });
        }
    }

    fn release(&mut self) {
        self.state = LedState::Off;
        self.claimed.clear();
    }
}

/// An LED that this program controls. Dropping it restores the LED's original settings.
struct ClaimedLed {
    folder: PathBuf,
    /// The kernel trigger that controlled the LED before it was claimed.
    original_trigger: Option<String>,
    /// The original `multi_intensity`. `None` if the LED has a single colour, or its colour must be kept.
    original_intensities: Option<String>,
}

impl ClaimedLed {
    fn claim(folder: PathBuf, setting: &LightSetting) -> Self {
        let mut original_intensities = sysfs::read_attribute(&folder.join(MULTI_INTENSITY)).ok();
        // An LED that is named in the settings keeps a colour that was set on it.
        if matches!(setting, LightSetting::Named(_))
            && original_intensities.as_deref().is_some_and(is_custom_colour)
        {
            original_intensities = None;
        }
        Self { original_trigger: detach_trigger(&folder), original_intensities, folder }
    }

    fn show(&self, state: LedState) {
        let max = sysfs_light::max_brightness(&self.folder);
        let colours = led_discovery::colours(&self.folder);
        if self.original_intensities.is_some()
            && let Some(wanted) = led_discovery::colour_for(state, &colours)
        {
            let intensity = |colour| if colour == wanted { max } else { 0 }.to_string();
            let intensities: Vec<String> = colours.iter().map(intensity).collect();
            sysfs_light::set(&self.folder, MULTI_INTENSITY, intensities.join(" "));
        }
        sysfs_light::set(&self.folder, "brightness", if state == LedState::Off { 0 } else { max });
    }
}

impl Drop for ClaimedLed {
    fn drop(&mut self) {
        if !self.folder.exists() {
            return;
        }
        self.show(LedState::Off);
        if let Some(intensities) = &self.original_intensities {
            let _ = sysfs::write_attribute(&self.folder.join(MULTI_INTENSITY), intensities);
        }
        if let Some(trigger) = &self.original_trigger {
            let _ = sysfs::write_attribute(&self.folder.join("trigger"), trigger);
        }
    }
}

/// Returns true if the intensities differ. Drivers start with equal intensities, so someone set this colour.
fn is_custom_colour(intensities: &str) -> bool {
    intensities.split_whitespace().min() != intensities.split_whitespace().max()
}

/// Detaches the LED's active kernel trigger, if it has one, and returns the trigger's name.
fn detach_trigger(led: &Path) -> Option<String> {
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
