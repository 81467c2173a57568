//! What `run` would use on this machine, found without changing any of it.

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
        sysfs, theme_selection,
    },
};

/// Adds a sentence to `problems` for each thing that is amiss.
pub fn list_devices(
    settings: &Settings,
    supplies: &SupplySource,
    survey: &SupplySnapshot,
    problems: &mut Vec<String>,
) -> JsonFields {
    let mut input = Input::new(settings);
    input.scan();
    problems.extend(input.problems.iter().map(|problem| format!("{problem}.")));
    if !input.has_power_key() {
        problems.push("No input device has a power key: is its driver loaded? If it has another code, set `power_keys`.".into());
    }

    let wishes = DisplayOptions {
        format: settings.pixel_format,
        lid_closed: input.lid_closed(),
        ..DisplayOptions::default()
    };
    let panel = (!settings.no_ui).then(|| DisplaySpec::Auto.probe(&wishes));
    let panel =
        panel.and_then(|it| it.map_err(|error| problems.push(format!("There is {error}."))).ok());
    let rotation =
        settings.rotation.or(panel.as_ref().map(|panel| panel.rotation)).unwrap_or_default();

    let (theme, faults) = theme_selection::choose(None, settings)
        .map_or_else(|faults| (None, faults), |(it, faults)| (Some(it), faults));
    problems.extend(faults.0.iter().map(|found| found.one_line()));

    let obstacle = suspend::unsupported_reason(suspend::SYS_POWER.as_ref());
    problems.extend(
        obstacle
            .iter()
            .filter(|_| settings.policy.suspend)
            .map(|why| format!("It cannot suspend: {why}.")),
    );

    let suspends = settings.policy.suspend && obstacle.is_none();
    let no_alarm = wake_alarm::unsupported_reason().filter(|_| suspends);
    problems.extend(
        no_alarm.map(|why| format!("No alarm can wake it to read the battery in suspend: {why}.")),
    );

    let charging =
        Vec::from_iter(led_discovery::find_led(&settings.led_charging, LedState::Charging));
    let full = Vec::from_iter(led_discovery::find_led(&settings.led_full, LedState::Full));
    if suspends {
        let each_once = charging.iter().chain(full.iter().filter(|led| !charging.contains(led)));
        problems.extend(each_once.filter_map(|led| leds::suspend_problem(led)));
    }

    let means = charge_control(settings, survey, problems);
    let occasion = BootDetection::detect(settings, supplies, Duration::ZERO);
    problems.extend(occasion.notes.iter().map(|note| format!("The marker {note}.")));

    let mut light = |key, setting, found| (key, usable_lights(key, setting, found, problems));
    vec![
        ("display", json!(panel.map(|panel| panel.to_string()))),
        ("rotation", json!(rotation.degrees())),
        ("keys", json!(input.descriptions())),
        light(
            "backlight",
            &settings.backlight,
            BacklightDevice::find_all(&settings.backlight)
                .iter()
                .map(BacklightDevice::path)
                .collect(),
        ),
        light("led_charging", &settings.led_charging, charging),
        light("led_full", &settings.led_full, full),
        ("theme", json!(theme.map(|theme| theme.source.path().display().to_string()))),
        ("settings_file", json!(settings.file.as_ref().map(|file| file.display().to_string()))),
        ("settings", settings.applied.iter().map(ToString::to_string).collect()),
        ("setting_sources", settings.applied.iter().map(source).collect()),
        ("can_suspend", json!(suspends)),
        ("charge_control", json!(means)),
        ("boot_marker", json!(occasion.reason.map(|reason| reason.to_string()))),
    ]
}

/// The file by which `charge_limit` would be kept.
fn charge_control(
    settings: &Settings,
    survey: &SupplySnapshot,
    problems: &mut Vec<String>,
) -> Option<&'static str> {
    let means = ChargeControl::available(&survey.battery_folders()).next();
    let policy = &settings.policy;
    if let Some(asked) = policy.charge_limit.filter(|limit| *limit < Level::FULL) {
        let kept = policy.effective_charge_limit().unwrap_or(Level::FULL);
        if means.is_none() {
            problems.push("`charge_limit` cannot be kept: the battery has no threshold or switch that may be written.".into());
        } else if kept != asked {
            problems.push(format!(
                "`charge_limit` counts as {kept}, so that the battery stays high enough to boot."
            ));
        }
    }
    means.map(|means| means.file)
}

fn source(given: &AppliedSetting) -> (&str, String) {
    (&given.key, given.origin.to_string())
}

fn usable_lights(
    key: &str,
    setting: &LightSetting,
    found: Vec<PathBuf>,
    problems: &mut Vec<String>,
) -> Value {
    if let (LightSetting::Named(name), []) = (setting, found.as_slice()) {
        problems.push(format!(
            "The `{key}` setting names {}, but there is no such light.",
            name.display()
        ));
    }
    for light in &found {
        let path = if light.is_dir() { light.join("brightness") } else { light.clone() };
        let refusal = sysfs::write_error(&path);
        problems.extend(
            refusal.map(|error| format!("{} cannot be written: {}.", path.display(), error.desc())),
        );
    }
    found.iter().map(|light| light.display().to_string()).collect()
}
