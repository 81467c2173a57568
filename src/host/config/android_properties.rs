//! The settings that a board states in Android's properties.

use super::{SettingOrigin, Settings, keys, value::SettingValue};
use crate::engine::render::MinuiFormat;

/// Gives a property's value, which is empty if it is not set, or `None` if it may not be read.
pub type PropertyLookup<'a> = &'a mut dyn FnMut(&str) -> Option<String>;

/// From a property's value to its setting's. For `None`, the setting stays as it is.
type Translation = fn(&str) -> Option<&str>;

pub const LOCALE: &str = "ro.product.locale";
const PROPERTIES: [(&str, &str, Translation); 10] = [
    ("ro.minui.default_rotation", "rotation", degrees),
    ("ro.minui.pixel_format", "pixel_format", format),
    ("ro.minui.overscan_percent", "overscan", as_it_is),
    // A board that does not ask for suspend may never have been made to wake from it.
    ("ro.charger.enable_suspend", "suspend", |value| if_true(value).or(Some("false"))),
    ("ro.charger.no_ui", "no_ui", if_true),
    ("ro.charger.draw_split_screen", "split_screen", if_true),
    ("ro.charger.draw_split_offset", "split_offset", as_it_is),
    ("ro.enable_boot_charger_mode", "boot_action", |it| if_true(it).and(Some("android-continue"))),
    ("ro.product.charger.unplugged_shutdown_time", "unplug_shutdown_ms", as_it_is),
    (LOCALE, "language", as_it_is),
];

pub fn read(lookup: PropertyLookup, settings: &mut Settings) {
    for (property, key, translate) in PROPERTIES {
        if let Some(value) = lookup(property).as_deref().and_then(translate) {
            set(settings, property, key, value);
        }
    }
}

/// Comes last, as it goes by `boot_min_cap`, wherever that was set.
pub fn read_auto_boot(lookup: PropertyLookup, settings: &mut Settings) {
    const PROPERTY: &str = "ro.charger_mode_autoboot";
    const KEY: &str = "auto_boot_level";
    let is_given = settings.applied.iter().any(|given| given.key == KEY);
    if !is_given && lookup(PROPERTY).as_deref().and_then(if_true).is_some() {
        set(settings, PROPERTY, KEY, &settings.policy.boot_min_cap.percent().to_string());
    }
}

/// A value that makes no sense is passed over, as Android's charger would.
fn set(settings: &mut Settings, property: &'static str, key: &str, value: &str) {
    let _ = keys::set(
        settings,
        key,
        &SettingValue::Single(value.to_owned()),
        SettingOrigin::Property(property),
    );
}

fn as_it_is(value: &str) -> Option<&str> {
    Some(value).filter(|value| !value.is_empty())
}

fn if_true(value: &str) -> Option<&str> {
    ["1", "true", "y", "yes", "on"].contains(&value).then_some("true")
}

fn degrees(value: &str) -> Option<&str> {
    Some(match as_it_is(value)? {
        "ROTATION_RIGHT" => "90",
        "ROTATION_DOWN" => "180",
        "ROTATION_LEFT" => "270",
        _ => "0",
    })
}

/// For a name that it does not know, minui writes the bytes of `RGBX_8888`.
fn format(value: &str) -> Option<&str> {
    let is_known = MinuiFormat::NAMED.iter().any(|(name, _)| *name == value);
    as_it_is(value).map(|name| if is_known { name } else { "RGBX_8888" })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::{
        engine::{
            charger::{Language, Level},
            render::{FormatOverride, Rotation, ViewportSettings},
        },
        host::config::BootAction,
    };

    /// Where every property may be read, and those of `set` are set.
    fn with(set: &str, assignments: &[&str]) -> Settings {
        let value =
            |name: &str| set.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let assignments = Vec::from_iter(assignments.iter().map(|it| it.parse().unwrap()));
        let lookup = &mut |name: &str| Some(value(name).unwrap_or_default().to_owned());
        let (settings, faults) = Settings::load(lookup, None, &assignments);
        assert!(faults.0.is_empty(), "{faults}");
        settings
    }

    #[test]
    fn a_rotation_that_minui_does_not_know_is_none() {
        let degrees = |name| {
            with(&format!("ro.minui.default_rotation={name}"), &[]).rotation.map(Rotation::degrees)
        };
        let names =
            ["ROTATION_RIGHT", "ROTATION_DOWN", "ROTATION_LEFT", "ROTATION_CUSTOM", "90", ""];
        assert_eq!(names.map(degrees), [Some(90), Some(180), Some(270), Some(0), Some(0), None]);
    }

    #[test]
    fn a_board_suspends_if_it_says_so_or_may_not_be_asked() {
        let suspends =
            |value| with(&format!("ro.charger.enable_suspend={value}"), &[]).policy.suspend;
        assert_eq!(
            ["true", "1", "false", "maybe", ""].map(suspends),
            [true, true, false, false, false]
        );
        let (unasked, _) = Settings::load(&mut |_| None, None, &[]);
        assert!(unasked.policy.suspend && unasked.applied.is_empty());
    }

    #[test]
    fn the_other_properties_reach_their_settings() {
        let settings = with(
            "ro.minui.overscan_percent=5 ro.charger.draw_split_screen=true ro.charger.draw_split_offset=-30 \
             ro.charger.no_ui=1 ro.enable_boot_charger_mode=true ro.product.locale=de-DE \
             ro.product.charger.unplugged_shutdown_time=4000",
            &[],
        );
        assert_eq!(
            settings.viewport,
            ViewportSettings { overscan: 5, is_split: true, offset: -30 }
        );
        assert!(settings.no_ui);
        assert_eq!(settings.boot_action, BootAction::AndroidContinue);
        assert_eq!(Some(settings.policy.language), Language::from_tag("de-DE"));
        assert_eq!(settings.policy.unplug_shutdown, Duration::from_secs(4));
    }

    #[test]
    fn values_that_are_false_or_make_no_sense_change_nothing() {
        let settings = with(
            "ro.minui.overscan_percent=50 ro.charger.draw_split_offset=99999999999 ro.charger.no_ui=false \
             ro.enable_boot_charger_mode=0 ro.product.locale=../x ro.charger_mode_autoboot=no \
             ro.product.charger.unplugged_shutdown_time=-1",
            &[],
        );
        assert_eq!(
            Vec::from_iter(settings.applied.iter().map(ToString::to_string)),
            ["suspend = false"]
        );
    }

    #[test]
    fn auto_boot_goes_by_the_last_word_on_boot_min_cap() {
        let level = |assignments| {
            with("ro.charger_mode_autoboot=true", assignments)
                .policy
                .auto_boot_level
                .map(Level::percent)
        };
        assert_eq!(level(&[]), Some(0));
        assert_eq!(level(&["boot_min_cap=7"]), Some(7));
        assert_eq!(level(&["auto_boot_level=50", "boot_min_cap=7"]), Some(50));
        assert_eq!(level(&["auto_boot_level=off"]), None);
    }

    #[test]
    fn a_setting_wins_over_its_property() {
        let properties = "ro.minui.default_rotation=ROTATION_LEFT ro.minui.pixel_format=BGRA_8888";
        let settings = with(properties, &["rotation=auto", "pixel_format=auto", "suspend=true"]);
        assert_eq!((settings.rotation, settings.pixel_format), (None, FormatOverride::None));
        assert!(settings.policy.suspend);
    }
}
