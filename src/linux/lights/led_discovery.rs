//! Finds the LEDs that indicate "charging" and "full", from their names and colours in sysfs.

use std::path::{Path, PathBuf};

use super::sysfs_light::{LEDS_DIR, resolve};
use crate::{
    engine::{charger::LedState, paths},
    host::config::LightSetting,
    linux::sysfs,
};

/// Parts of an LED's name that say nothing about its colour or function.
const IGNORED_TOKENS: [&str; 5] = ["", "led", "leds", "rgb", "multicolor"];

/// Returns the sysfs folder of the LED that indicates `state`, if there is one.
pub fn find_led(setting: &LightSetting, state: LedState) -> Option<PathBuf> {
    resolve(setting, || Vec::from_iter(find_best_led(state))).pop()
}

fn find_best_led(state: LedState) -> Option<PathBuf> {
    let mut candidates = Vec::new();
    for led in sysfs::list_or_empty(LEDS_DIR.as_ref(), "") {
        let colour = colour_for(state, &colours(&led)).unwrap_or_default();
        let name = format!("{}:{colour}", paths::file_name(&led));
        if let Some(rank) = rank_name(&name, state) {
            candidates.push((rank, led));
        }
    }
    candidates.into_iter().min().map(|(_, led)| led)
}

/// Returns a multicolour LED's colours, in the order of `multi_intensity`. A single-colour LED has none.
pub fn colours(led: &Path) -> Vec<String> {
    let multi_index = sysfs::read_attribute(&led.join("multi_index")).unwrap_or_default();
    multi_index.split_whitespace().map(str::to_owned).collect()
}

/// Returns the one of a multicolour LED's `colours` that indicates `state`.
pub fn colour_for(state: LedState, colours: &[String]) -> Option<&'static str> {
    let wanted: &[&str] = match state {
        LedState::Charging => &["red", "amber", "orange"],
        LedState::Full => &["green"],
        LedState::Off => &[],
    };
    wanted.iter().copied().find(|wanted| colours.iter().any(|colour| colour == wanted))
}

/// Returns the parts of an LED's name that may give its colour or function.
fn name_tokens(name: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    for token in name.split([':', '-', '_']) {
        let is_chip_name = token.bytes().filter(u8::is_ascii_digit).count() >= 3;
        let token = token.trim_end_matches(|character: char| character.is_ascii_digit());
        if is_chip_name || IGNORED_TOKENS.contains(&token) {
            continue;
        }
        tokens.push(match token {
            "r" => "red",
            "g" => "green",
            token => token,
        });
    }
    tokens
}

/// Ranks how well an LED's name suits `state`. A lower rank is better.
/// Returns `None` for an unsuitable LED, such as a camera flash or a keyboard light.
fn rank_name(name: &str, state: LedState) -> Option<u8> {
    let name = name.to_ascii_lowercase();
    let tokens = name_tokens(&name);
    let has_any = |wanted: &[&str]| tokens.iter().any(|token| wanted.contains(token));
    let is_battery_led = has_any(&["charging", "charge", "charger", "battery"]);
    // The LEDs of a keyboard or gamepad are excluded. The kernel names them after their input device.
    let is_status_led = has_any(&["status", "indicator", "notification"]) && !has_any(&["input"]);
    let is_general_purpose = is_status_led || tokens.len() == 1;
    let means_full = has_any(&["full", "charged", "green"]);
    let has_warm_colour = has_any(&["amber", "orange", "red"]);
    match state {
        LedState::Charging if is_battery_led && !means_full => Some(0),
        LedState::Charging if is_general_purpose && has_warm_colour => Some(1),
        LedState::Full if is_battery_led && means_full => Some(0),
        LedState::Full if is_general_purpose && means_full => Some(1),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leds_are_classified_by_their_names() {
        let state_for = |name| {
            [LedState::Charging, LedState::Full]
                .into_iter()
                .find(|state| rank_name(name, *state).is_some())
        };
        for name in [
            "red",
            "led:red",
            "red:indicator",
            "amber:status",
            "charging",
            "orange:charging",
            "battery-charging",
            "led:rgb_red",
            "lp5523:r",
            "led_r",
            "R",
            "aw2013:red",
            "rgb:status:red",
        ] {
            assert_eq!(state_for(name), Some(LedState::Charging), "{name}");
        }
        for name in
            ["green", "green:status", "green:charging", "battery-full", "led:rgb_green", "lp5562:G"]
        {
            assert_eq!(state_for(name), Some(LedState::Full), "{name}");
        }
        for name in [
            "white:flash",
            "input0::capslock",
            "red:disk",
            "green:wlan",
            "lcd-backlight",
            "vibrator",
            "blue",
            "lp5523:b",
            "lp5523:channel0",
            "rgb:kbd_backlight:red",
            "input7:rgb:indicator:red",
            "mmc0:green",
            "ath9k-phy0:green",
        ] {
            assert_eq!(state_for(name), None, "{name}");
        }
    }
}
