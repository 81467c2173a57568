//! Which LED is for charging, and which for full.

use std::path::PathBuf;

use crate::{
    board::lights::{LEDS, resolve},
    charger::Led,
    config::Light,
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
