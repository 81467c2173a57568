//! Which LED is for charging, and which for full.

use std::path::{Path, PathBuf};

use super::sysfs_light::{LEDS, resolve};
use crate::{
    engine::{charger::LedState, paths},
    host::config::LightSetting,
    linux::sysfs,
};

/// Words of a name that say nothing of an LED's job.
const EMPTY_WORDS: [&str; 5] = ["", "led", "leds", "rgb", "multicolor"];

/// The LED that shows `state`, if there is one.
pub fn find_led(setting: &LightSetting, state: LedState) -> Option<PathBuf> {
    let ranked = |path: PathBuf| {
        let colour = colour_for(state, &colours(&path)).unwrap_or_default();
        Some((suitability(&format!("{}:{colour}", paths::file_name(&path)), state)?, path))
    };
    let best = || sysfs::entries(LEDS.as_ref(), "").into_iter().filter_map(ranked).min();
    resolve(setting, || best().into_iter().map(|(_, path)| path).collect()).pop()
}

/// Those of a multicolour LED, in the order of its intensities. A plain one has none.
pub fn colours(led: &Path) -> Vec<String> {
    let listed = sysfs::read_attribute(&led.join("multi_index")).unwrap_or_default();
    listed.split_whitespace().map(str::to_owned).collect()
}

/// Which of a multicolour LED's `colours` stands for `state`.
pub fn colour_for(state: LedState, colours: &[String]) -> Option<&'static str> {
    let wanted: &[&str] = match state {
        LedState::Charging => &["red", "amber", "orange"],
        LedState::Full => &["green"],
        LedState::Off => &[],
    };
    wanted.iter().copied().find(|wanted| colours.iter().any(|colour| colour == wanted))
}

/// The words of a name that tell a colour or a job.
fn telling_words(name: &str) -> Vec<&str> {
    let is_chip = |word: &str| word.bytes().filter(u8::is_ascii_digit).count() >= 3;
    let words = name.split([':', '-', '_']).filter(|word| !is_chip(word));
    words
        .map(|word| word.trim_end_matches(|letter: char| letter.is_ascii_digit()))
        .filter(|word| !EMPTY_WORDS.contains(word))
        .map(|word| match word {
            "r" => "red",
            "g" => "green",
            word => word,
        })
        .collect()
}

/// Lower is better. An LED with another job, such as a flash or a keyboard's, will not do.
fn suitability(name: &str, state: LedState) -> Option<u8> {
    let name = name.to_ascii_lowercase();
    let words = telling_words(&name);
    let has = |any_of: &[&str]| words.iter().any(|word| any_of.contains(word));
    let for_charging = has(&["charging", "charge", "charger", "battery"]);
    // The kernel names a keyboard's or a gamepad's lights after its input device.
    let is_status = has(&["status", "indicator", "notification"]) && !has(&["input"]);
    let for_notices = is_status || words.len() == 1;
    let (is_full, is_warm) = (has(&["full", "charged", "green"]), has(&["amber", "orange", "red"]));
    match state {
        LedState::Charging if for_charging && !is_full => Some(0),
        LedState::Charging if for_notices && is_warm => Some(1),
        LedState::Full if for_charging && is_full => Some(0),
        LedState::Full if for_notices && is_full => Some(1),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leds_are_told_by_their_names() {
        let role = |name| {
            [LedState::Charging, LedState::Full]
                .into_iter()
                .find(|it| suitability(name, *it).is_some())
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
            assert_eq!(role(name), Some(LedState::Charging), "{name}");
        }
        for name in
            ["green", "green:status", "green:charging", "battery-full", "led:rgb_green", "lp5562:G"]
        {
            assert_eq!(role(name), Some(LedState::Full), "{name}");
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
            assert_eq!(role(name), None, "{name}");
        }
    }
}
