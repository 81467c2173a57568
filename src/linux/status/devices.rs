//! Lists the display, keys, lights, theme and settings that `offcharge run` would use, and changes nothing.

use std::{path::PathBuf, time::Duration};

use serde_json::{Value, json};

use crate::{
    engine::charger::{LedState, Level},
    host::config::{AppliedSetting, LightSetting, Settings},
    linux::{
        boot_reason::BootDetection,
        charge_control::ChargeControl,
        display::{DisplayOptions, DisplaySpec},
        input::Input,
        lights::{backlight::BacklightDevice, led_discovery, leds},
        power::{suspend, wake_alarm},
        power_supply::{JsonFields, SupplySnapshot, SupplySource},
        sysfs, theme_selection, worker,
    },
};

const CONTROL_TIMEOUT: Duration = Duration::from_secs(5);

/// Returns the fields of the `devices` object, and adds a message to `problems` for each problem found.
pub fn list_devices(
    settings: &Settings,
    source: &SupplySource,
    snapshot: &SupplySnapshot,
    problems: &mut Vec<String>,
) -> JsonFields {
    let mut input = Input::new(settings);
    input.scan(Duration::ZERO);
    problems.extend(input.problems.iter().map(|problem| format!("{problem}.")));
    if !input.has_power_key() {
        problems.push("No input device has a power key: is its driver loaded? If the key has a different key code, set `power_keys`.".into());
    }

    let display_options = DisplayOptions {
        format: settings.pixel_format,
        lid_closed: input.lid_closed(),
        ..DisplayOptions::default()
    };
    let mut panel = None;
    if !settings.no_ui {
        match DisplaySpec::Auto.probe(&display_options) {
            Ok(found) => panel = Some(found),
            Err(error) => problems.push(format!("There is {error}.")),
        }
    }
    let is_outer_panel = panel.as_ref().is_some_and(|panel| panel.is_outer(input.lid_closed()));
    let rotation =
        settings.rotation_for(is_outer_panel).or(panel.as_ref().map(|panel| panel.rotation));
    let rotation = rotation.unwrap_or_default();

    let (theme, diagnostics) =
        match theme_selection::choose(None, panel.as_ref().map(|panel| panel.size), settings) {
            Ok((theme, diagnostics)) => (Some(theme), diagnostics),
            Err(diagnostics) => (None, diagnostics),
        };
    problems.extend(diagnostics.0.iter().map(|diagnostic| diagnostic.one_line()));

    let can_suspend = check_suspend(settings, problems);

    let charging_led = led_discovery::find_led(&settings.led_charging, LedState::Charging);
    let full_led = led_discovery::find_led(&settings.led_full, LedState::Full);
    if can_suspend {
        let mut used_leds: Vec<&PathBuf> =
            [&charging_led, &full_led].into_iter().flatten().collect();
        used_leds.dedup();
        problems.extend(used_leds.iter().filter_map(|led| leds::suspend_problem(led)));
    }

    let charge_control = check_charge_control(settings, snapshot, problems);
    let boot = BootDetection::detect(settings, source, Duration::ZERO);
    problems.extend(boot.warnings.iter().map(|note| format!("The boot marker {note}.")));

    let backlights = BacklightDevice::find_all(&settings.backlight);
    let backlight_paths: Vec<PathBuf> = backlights.iter().map(BacklightDevice::path).collect();
    let mut light_field = |key, setting, paths| (key, check_lights(key, setting, paths, problems));
    vec![
        ("display", json!(panel.map(|panel| panel.to_string()))),
        ("rotation", json!(rotation.degrees())),
        ("keys", json!(input.descriptions())),
        light_field("backlight", &settings.backlight, backlight_paths.as_slice()),
        light_field("led_charging", &settings.led_charging, charging_led.as_slice()),
        light_field("led_full", &settings.led_full, full_led.as_slice()),
        ("theme", json!(theme.map(|theme| theme.source.path().display().to_string()))),
        ("settings_file", json!(settings.file.as_ref().map(|file| file.display().to_string()))),
        ("settings", settings.applied.iter().map(ToString::to_string).collect()),
        ("setting_sources", settings.applied.iter().map(key_and_origin).collect()),
        ("can_suspend", json!(can_suspend)),
        ("charge_control", json!(charge_control)),
        ("boot_marker", json!(boot.reason.map(|reason| reason.to_string()))),
    ]
}

/// Returns true if `offcharge run` would suspend the device. Adds any problems with suspend to `problems`.
fn check_suspend(settings: &Settings, problems: &mut Vec<String>) -> bool {
    let no_suspend_reason = suspend::unsupported_reason(suspend::SYS_POWER.as_ref());
    let no_alarm_reason = wake_alarm::unsupported_reason();
    if !settings.policy.suspend {
        return false;
    }
    if let Some(reason) = no_suspend_reason {
        problems.push(format!("The device cannot suspend: {reason}."));
        return false;
    }
    if let Some(reason) = no_alarm_reason {
        problems.push(format!(
            "No wake alarm is available to poll the battery during suspend: {reason}."
        ));
    }
    true
}

/// Returns the name of the sysfs attribute that would enforce `charge_limit`. Adds a message to `problems`
/// if the configured limit cannot be used as it is.
fn check_charge_control(
    settings: &Settings,
    snapshot: &SupplySnapshot,
    problems: &mut Vec<String>,
) -> Option<String> {
    let batteries = snapshot.battery_folders();
    let controls = ChargeControl::all(settings.charge_switch.as_ref());
    let find_control =
        move || controls.into_iter().find(|control| control.is_available(&batteries));
    let control = worker::call_with_timeout(CONTROL_TIMEOUT, find_control).flatten();
    if let Some(switch) = &settings.charge_switch
        && control != Some(ChargeControl::Switch(switch.clone()))
    {
        problems.push(format!(
            "The `charge_switch` setting names {}, which cannot be used.",
            switch.file
        ));
    }
    let policy = &settings.policy;
    if let Some(configured) = policy.charge_limit.filter(|limit| *limit < Level::FULL) {
        let effective = policy.effective_charge_limit().unwrap_or(Level::FULL);
        if control.is_none() {
            problems.push("`charge_limit` is ignored: the battery has no writable charge threshold or switch.".into());
        } else if effective != configured {
            problems.push(format!(
                "`charge_limit` is raised to {effective}, so that the level stays high enough to boot."
            ));
        }
    }
    control.map(|control| control.file().to_owned())
}

fn key_and_origin(setting: &AppliedSetting) -> (&str, String) {
    (&setting.key, setting.origin.to_string())
}

/// Returns `lights` (the backlights or LEDs found for the setting `key`) as a JSON array. Adds a message to
/// `problems` if a light is missing or not writable.
fn check_lights(
    key: &str,
    setting: &LightSetting,
    lights: &[PathBuf],
    problems: &mut Vec<String>,
) -> Value {
    if let LightSetting::Named(name) = setting
        && lights.is_empty()
    {
        problems.push(format!(
            "The `{key}` setting names {}, but there is no such LED or backlight.",
            name.display()
        ));
    }
    for light in lights {
        // Only a backlight may be a plain file.
        let is_plain_file = key == "backlight" && !light.is_dir();
        let path = if is_plain_file { light.clone() } else { light.join("brightness") };
        if let Some(error) = sysfs::unwritable_reason(&path) {
            problems.push(format!("{} cannot be written: {}.", path.display(), error.desc()));
        }
    }
    lights.iter().map(|light| light.display().to_string()).collect()
}
