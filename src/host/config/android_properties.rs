//! Reads settings from the system properties that configure Android's own charger.

use super::{SettingOrigin, Settings, setting_parsers, value::SettingValue};
use crate::engine::render::MinuiFormat;

/// Returns a property's value, an empty string if it is not set, or `None` if it cannot be read.
pub type PropertyLookup<'a> = &'a mut dyn FnMut(&str) -> Option<String>;

/// Converts a property's value to a setting's value. If it returns `None`, the setting is not changed.
type Converter = fn(&str) -> Option<&str>;

pub const LOCALE_PROPERTY: &str = "ro.product.locale";
const SUSPEND_PROPERTY: &str = "ro.charger.enable_suspend";
/// Each entry has the name of a property, the key of the setting that it sets, and the converter.
const PROPERTIES: [(&str, &str, Converter); 10] = [
    ("ro.minui.default_rotation", "rotation", convert_rotation),
    ("ro.minui.pixel_format", "pixel_format", convert_pixel_format),
    ("ro.minui.overscan_percent", "overscan", non_empty),
    (SUSPEND_PROPERTY, "suspend", convert_boolean),
    ("ro.charger.no_ui", "no_ui", only_if_true),
    ("ro.charger.draw_split_screen", "split_screen", only_if_true),
    ("ro.charger.draw_split_offset", "split_offset", non_empty),
    ("ro.enable_boot_charger_mode", "boot_action", convert_boot_action),
    ("ro.product.charger.unplugged_shutdown_time", "unplug_shutdown_ms", non_empty),
    (LOCALE_PROPERTY, "language", non_empty),
];

pub fn apply(lookup: PropertyLookup, settings: &mut Settings) {
    for (property, key, convert) in PROPERTIES {
        if let Some(value) = lookup(property).as_deref().and_then(convert) {
            set(settings, property, key, value);
        }
    }
}

impl Settings {
    /// On Android, a board must opt in to suspend, because it may be unable to resume or to notice an unplug.
    /// The health HAL's charger always suspends, so its domain opts in, unless the property says otherwise.
    pub fn apply_android_suspend_default(
        &mut self,
        lookup: PropertyLookup,
        is_vendor_charger: bool,
    ) {
        let has_property = lookup(SUSPEND_PROPERTY).is_some_and(|value| !value.is_empty());
        if has_property || self.is_set_by_user("suspend") {
            return;
        }
        self.policy.suspend = is_vendor_charger;
        if is_vendor_charger {
            self.applied.retain(|setting| setting.key != "suspend");
        }
    }
}

/// Sets `auto_boot_level` to `boot_min_cap` if Android enables auto-boot and the user has set no level.
/// Call this after all other settings are loaded, because it needs the final value of `boot_min_cap`.
pub fn apply_auto_boot(lookup: PropertyLookup, settings: &mut Settings) {
    const PROPERTY: &str = "ro.charger_mode_autoboot";
    const KEY: &str = "auto_boot_level";
    let is_already_set = settings.applied.iter().any(|setting| setting.key == KEY);
    if !is_already_set && lookup(PROPERTY).is_some_and(|value| is_true(&value)) {
        set(settings, PROPERTY, KEY, &settings.policy.boot_min_cap.percent().to_string());
    }
}

/// Sets one setting from a property. An invalid value is silently ignored, as in Android's charger.
fn set(settings: &mut Settings, property: &'static str, key: &str, value: &str) {
    let value = SettingValue::Single(value.to_owned());
    let _ = setting_parsers::set(settings, key, &value, SettingOrigin::Property(property));
}

fn is_true(value: &str) -> bool {
    ["1", "true", "y", "yes", "on"].contains(&value)
}

fn non_empty(value: &str) -> Option<&str> {
    if value.is_empty() { None } else { Some(value) }
}

fn only_if_true(value: &str) -> Option<&str> {
    if is_true(value) { Some("true") } else { None }
}

fn convert_boolean(value: &str) -> Option<&str> {
    Some(if is_true(value) { "true" } else { "false" })
}

fn convert_boot_action(value: &str) -> Option<&str> {
    if is_true(value) { Some("android-continue") } else { None }
}

fn convert_rotation(value: &str) -> Option<&str> {
    Some(match non_empty(value)? {
        "ROTATION_RIGHT" => "90",
        "ROTATION_DOWN" => "180",
        "ROTATION_LEFT" => "270",
        _ => "0",
    })
}

/// An unknown format name becomes `RGBX_8888`, because minui (Android's graphics library) uses that byte
/// order for unknown names.
fn convert_pixel_format(value: &str) -> Option<&str> {
    let is_known = MinuiFormat::NAMED.iter().any(|(name, _)| *name == value);
    non_empty(value).map(|name| if is_known { name } else { "RGBX_8888" })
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

    /// Loads settings with `properties`, given as `name=value` pairs. All others are readable but unset.
    fn load_settings(properties: &str, assignments: &[&str]) -> Settings {
        let value = |name: &str| {
            properties.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))
        };
        let assignments = Vec::from_iter(assignments.iter().map(|text| text.parse().unwrap()));
        let lookup = &mut |name: &str| Some(value(name).unwrap_or_default().to_owned());
        let (settings, diagnostics) = Settings::load(lookup, None, &assignments);
        assert!(diagnostics.0.is_empty(), "{diagnostics}");
        settings
    }

    #[test]
    fn an_unknown_rotation_name_means_0_degrees() {
        let degrees = |name| {
            load_settings(&format!("ro.minui.default_rotation={name}"), &[])
                .rotation
                .map(Rotation::degrees)
        };
        let names =
            ["ROTATION_RIGHT", "ROTATION_DOWN", "ROTATION_LEFT", "ROTATION_CUSTOM", "90", ""];
        assert_eq!(names.map(degrees), [Some(90), Some(180), Some(270), Some(0), Some(0), None]);
    }

    #[test]
    fn suspend_follows_its_property_and_is_enabled_on_a_system_without_properties() {
        let suspends = |value| {
            load_settings(&format!("ro.charger.enable_suspend={value}"), &[]).policy.suspend
        };
        assert_eq!(
            ["true", "1", "false", "maybe", ""].map(suspends),
            [true, true, false, false, false]
        );
        let (without_properties, _) = Settings::load(&mut |_| None, None, &[]);
        assert!(without_properties.policy.suspend && without_properties.applied.is_empty());
    }

    #[test]
    fn on_android_the_property_the_domain_or_the_user_must_enable_suspend() {
        // The property's value (`None` is unreadable), `--set`, and the result outside and in the vendor's domain.
        for (property, assignment, expected) in [
            (None, None, [false, true]),
            (Some(""), None, [false, true]),
            (Some("true"), None, [true, true]),
            (Some("false"), None, [false, false]),
            (None, Some("suspend=true"), [true, true]),
            (Some("true"), Some("suspend=false"), [false, false]),
        ] {
            let suspends = |is_vendor_charger| {
                let lookup = &mut |name: &str| {
                    if name == SUSPEND_PROPERTY { property.map(str::to_owned) } else { None }
                };
                let assignments = Vec::from_iter(assignment.map(|text| text.parse().unwrap()));
                let (mut settings, _) = Settings::load(lookup, None, &assignments);
                settings.apply_android_suspend_default(lookup, is_vendor_charger);
                settings.policy.suspend
            };
            assert_eq!([false, true].map(suspends), expected, "{property:?} {assignment:?}");
        }
    }

    #[test]
    fn properties_set_their_corresponding_settings() {
        let settings = load_settings(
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
    fn false_or_invalid_property_values_are_ignored() {
        let settings = load_settings(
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
    fn auto_boot_uses_the_final_value_of_boot_min_cap() {
        let level = |assignments| {
            load_settings("ro.charger_mode_autoboot=true", assignments)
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
    fn a_set_argument_overrides_the_property() {
        let properties = "ro.minui.default_rotation=ROTATION_LEFT ro.minui.pixel_format=BGRA_8888";
        let settings =
            load_settings(properties, &["rotation=auto", "pixel_format=auto", "suspend=true"]);
        assert_eq!((settings.rotation, settings.pixel_format), (None, FormatOverride::None));
        assert!(settings.policy.suspend);
    }
}
