//! The LEDs for charging and full. Dropping them hands them back.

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

const INTENSITIES: &str = "multi_intensity";

/// A sentence that says so, if this LED's driver puts it out for every suspend. No trigger gets past that.
pub fn suspend_problem(led: &Path) -> Option<String> {
    let node = led.join("of_node");
    let remedy = match sysfs::driver_name(led)?.as_str() {
        "leds_pwm" | "leds_pwm_multicolor" => "set `suspend = false`",
        "leds-gpio" if node.exists() && !node.join("retain-state-suspended").exists() => {
            "give it `retain-state-suspended` in the device tree"
        }
        _ => return None,
    };
    Some(format!(
        "The LED {} goes out in suspend: to keep it lit, {remedy}.",
        paths::file_name(led)
    ))
}

pub trait Leds {
    fn set(&mut self, state: LedState);

    /// Writes the state again, because an LED may be new or may have been reset.
    fn refresh(&mut self);

    /// Turns the LEDs off, and restores their triggers and colours.
    fn release(&mut self);
}

pub struct SysfsLeds {
    settings: [(LedState, LightSetting); 2],
    suspends: bool,
    state: LedState,
    claimed: Vec<ClaimedLed>,
}

impl SysfsLeds {
    pub fn new(settings: &Settings) -> Self {
        let suspends = settings.policy.suspend;
        let settings = [
            (LedState::Charging, settings.led_charging.clone()),
            (LedState::Full, settings.led_full.clone()),
        ];
        Self { settings, suspends, state: LedState::Off, claimed: Vec::new() }
    }
}

impl Leds for SysfsLeds {
    fn set(&mut self, state: LedState) {
        self.state = state;
        self.refresh();
    }

    fn refresh(&mut self) {
        let mut lit = None;
        for (shows, setting) in &self.settings {
            let Some(folder) = find_led(setting, *shows).filter(|it| sysfs_light::is_writable(it))
            else {
                continue;
            };
            if *shows == self.state {
                lit = Some(folder.clone());
            }
            if !self.claimed.iter().any(|known| known.folder == folder) {
                if let Some(problem) = suspend_problem(&folder).filter(|_| self.suspends) {
                    log::warn!("{problem}");
                }
                self.claimed.push(ClaimedLed::take(folder, setting));
            }
        }
        self.claimed.retain(|known| known.folder.exists());
        for known in &self.claimed {
            known.show(if lit.as_ref() == Some(&known.folder) {
                self.state
            } else {
                LedState::Off
            });
        }
    }

    fn release(&mut self) {
        self.state = LedState::Off;
        self.claimed.clear();
    }
}

/// An LED that we drive, and how it was before.
struct ClaimedLed {
    folder: PathBuf,
    /// The kernel's, which drove it.
    trigger: Option<String>,
    /// Of a multicolour LED whose colour is ours to choose.
    intensities: Option<String>,
}

impl ClaimedLed {
    fn take(folder: PathBuf, setting: &LightSetting) -> Self {
        let keeps_colour =
            |mix: &str| matches!(setting, LightSetting::Named(_)) && is_a_colour(mix);
        let intensities = sysfs::read_attribute(&folder.join(INTENSITIES)).ok();
        let intensities = intensities.filter(|mix| !keeps_colour(mix));
        Self { trigger: detach_trigger(&folder), intensities, folder }
    }

    fn show(&self, state: LedState) {
        let most = sysfs_light::max_brightness(&self.folder);
        let colours = led_discovery::colours(&self.folder);
        if let Some(wanted) =
            self.intensities.as_ref().and(led_discovery::colour_for(state, &colours))
        {
            let intensity = |colour| if colour == wanted { most } else { 0 }.to_string();
            let mix: Vec<String> = colours.iter().map(intensity).collect();
            sysfs_light::set(&self.folder, INTENSITIES, mix.join(" "));
        }
        sysfs_light::set(&self.folder, "brightness", if state == LedState::Off { 0 } else { most });
    }
}

impl Drop for ClaimedLed {
    fn drop(&mut self) {
        if !self.folder.exists() {
            return;
        }
        self.show(LedState::Off);
        for (file, before) in [(INTENSITIES, &self.intensities), ("trigger", &self.trigger)] {
            let _ = before.as_ref().map(|it| sysfs::write_attribute(&self.folder.join(file), it));
        }
    }
}

/// Whether someone has chosen these intensities. Drivers start with all alike.
fn is_a_colour(intensities: &str) -> bool {
    intensities.split_whitespace().min() != intensities.split_whitespace().max()
}

/// The file lists all triggers, with the present one in brackets.
fn detach_trigger(led: &Path) -> Option<String> {
    let listed = sysfs::read_attribute(&led.join("trigger")).ok()?;
    let trigger = sysfs::selected_choice(&listed).filter(|it| *it != "none")?;
    // This detaches it, and needs no leave to write to `trigger`.
    sysfs_light::set(led, "brightness", 0);
    Some(trigger.to_owned())
}

#[cfg(test)]
mod tests {
    use std::{fs, os::unix::fs::symlink};

    use super::*;

    #[test]
    fn a_gpio_led_goes_out_unless_the_device_tree_says_otherwise() {
        let led = tempfile::tempdir().unwrap();
        let path = |name| led.path().join(name);
        ["device", "of_node"].map(path).iter().for_each(|it| fs::create_dir(it).unwrap());
        symlink("../leds-gpio", path("device/driver")).unwrap();
        assert!(suspend_problem(led.path()).unwrap().contains("`retain-state-suspended`"));
        fs::write(path("of_node/retain-state-suspended"), "").unwrap();
        assert_eq!(suspend_problem(led.path()), None);
    }
}
