//! Every setting's name, and how its value is read.

use std::{ops::Range, time::Duration};

use evdev::KeyCode;
use jiff::tz::TimeZone;

use super::{
    AppliedSetting, BackKeys, BootAction, KEY_MAX, LightSetting, SettingOrigin, Settings,
    boot_marker::BootMarker,
    value::{Expected, SettingValue},
};
use crate::engine::{
    charger::{Language, Level, Millivolts, Milliwatts, Temperature},
    diagnostic::{Problem, excerpt, suggest},
    geometry::MAX_SCREEN_SIDE,
    image::AlphaMode,
    lexer,
    render::{FormatOverride, MinuiFormat, PixelFormat, Rotation, ViewportSettings},
};

const DAY_S: u64 = 24 * 60 * 60;
const DAY_MS: u64 = DAY_S * 1000;
const WIDEST: i32 = MAX_SCREEN_SIDE as i32;
const BOOT_ACTIONS: [(&str, BootAction); 3] = [
    ("reboot", BootAction::Reboot),
    ("exit", BootAction::Exit),
    ("android-continue", BootAction::AndroidContinue),
];
const ROTATIONS: [(&str, Rotation); 4] = [
    ("0", Rotation::Deg0),
    ("90", Rotation::Deg90),
    ("180", Rotation::Deg180),
    ("270", Rotation::Deg270),
];

/// Makes `KEYS` and `assign` from one list, so that they cannot part ways.
macro_rules! keys {
    ($value:ident; $($key:literal => $($field:ident).+ = $read:expr,)*) => {
        pub const KEYS: &[&str] = &[$($key),*];

        fn assign(settings: &mut Settings, key: &str, $value: &SettingValue) -> Result<(), Expected> {
            match key {
                $($key => settings.$($field).+ = $read,)*
                _ => {}
            }
            Ok(())
        }
    };
}

keys! { value;
    "theme" => theme = Some(value.text()?.into()),
    "boot_min_cap" => policy.boot_min_cap = value.level()?,
    "boot_action" => boot_action = value.choice(&BOOT_ACTIONS)?,
    "long_press_ms" => policy.long_press = Duration::from_millis(value.number(1..=DAY_MS)?),
    "unplug_shutdown_ms" => policy.unplug_shutdown = Duration::from_millis(value.number(0..=DAY_MS)?),
    "auto_boot_level" => policy.auto_boot_level = value.or_off(SettingValue::level)?,
    "hold_below_level" => policy.hold_below_level = value.or_off(SettingValue::level)?,
    "charge_limit" => policy.charge_limit = value.or_off(charge_limit)?,
    "boot_on_alarm" => boot_on_alarm = value.boolean()?,
    "suspend" => policy.suspend = value.boolean()?,
    "poll_interval_s" => policy.poll_interval = seconds(value)?,
    "poll_interval_unplugged_s" => poll_interval_unplugged = seconds(value)?,
    "shutdown_temp_c" => policy.shutdown_temperature = value.or_off(temperature)?,
    "shutdown_voltage_mv" => policy.shutdown_voltage = value.or_off(voltage)?,
    "rotation" => rotation = value.or_auto(|it| it.choice(&ROTATIONS))?,
    "overscan" => viewport.overscan = value.number(0..=ViewportSettings::MAX_OVERSCAN)?,
    "split_screen" => viewport.is_split = value.boolean()?,
    "split_offset" => viewport.offset = value.number(-WIDEST..=WIDEST)?,
    "pixel_format" => pixel_format = value.or_auto(pixel_format)?.unwrap_or_default(),
    "no_ui" => no_ui = value.boolean()?,
    "language" => policy.language = value.or_auto(language)?.unwrap_or_default(),
    "brightness" => brightness = value.level()?,
    "lenient_png" => alpha = if value.boolean()? { AlphaMode::Flatten } else { AlphaMode::Reject },
    "backlight" => backlight = light(value)?,
    "led_charging" => led_charging = light(value)?,
    "led_full" => led_full = light(value)?,
    "battery" => supplies.battery = value.or_auto(|it| it.text().map(str::to_owned))?,
    "ignore_supplies" => supplies.ignored = value.list()?,
    "voltage_range_mv" => supplies.voltage_range = value.or_off(voltage_range)?,
    "fast_above_w" => supplies.fast_above = Milliwatts((value.number(0.0..=1000.0_f64)? * 1000.0).round() as u64),
    "power_keys" => power_keys = power_keys(value)?,
    "back_keys" => back_keys = back_keys(value)?,
    "time_zone" => time_zone = value.or_auto(time_zone)?,
    "boot_markers" => boot_markers = BootMarker::list(value)?,
    "fake_level" => supplies.fake_level = value.or_off(SettingValue::level)?,
    "low_level" => low_level = value.level()?,
    "low_level_bump" => low_level_bump = value.level()?,
    "critical_level" => critical_level = value.level()?,
    "high_level" => high_level = value.or_off(SettingValue::level)?,
}

pub fn set(
    settings: &mut Settings,
    written: &str,
    value: &SettingValue,
    origin: SettingOrigin,
) -> Result<(), Problem> {
    let key = lexer::normalized(written);
    if !KEYS.contains(&key.as_str()) {
        let help = match value {
            SettingValue::Nested => {
                "remove this line: settings stand at the top level, in no section".into()
            }
            _ => suggest(&key, KEYS),
        };
        return Err(Problem::new(format!("unknown setting `{}`", excerpt(written)), help));
    }
    assign(settings, &key, value).map_err(|wanted| {
        let found = value.text().map(|it| format!(" `{}`", excerpt(it))).unwrap_or_default();
        Problem::new(format!("bad value{found} for `{key}`"), format!("it must be {wanted}"))
    })?;
    settings.applied.push(AppliedSetting {
        key,
        value: value.list().unwrap_or_default().join(", "),
        origin,
    });
    Ok(())
}

fn seconds(value: &SettingValue) -> Result<Duration, Expected> {
    value.number(1..=DAY_S).map(Duration::from_secs)
}

fn charge_limit(value: &SettingValue) -> Result<Level, Expected> {
    value.number(10..=100).map(Level::clamped)
}

fn temperature(value: &SettingValue) -> Result<Temperature, Expected> {
    Ok(Temperature((value.number(1.0..=200.0_f64)? * 10.0).round() as i32))
}

fn voltage(value: &SettingValue) -> Result<Millivolts, Expected> {
    value.number(0..=100_000).map(Millivolts)
}

fn voltage_range(value: &SettingValue) -> Result<Range<Millivolts>, Expected> {
    let voltage = |text: &String| Millivolts(text.parse().ok()?).if_plausible();
    match value.list()?.iter().map(voltage).collect::<Vec<_>>()[..] {
        [Some(empty), Some(full)] if empty < full => Ok(empty..full),
        _ => Err("the millivolts when empty and when full, such as [3400, 4200]".into()),
    }
}

fn pixel_format(value: &SettingValue) -> Result<FormatOverride, Expected> {
    match MinuiFormat::NAMED.iter().find(|(name, _)| value.text() == Ok(name)) {
        Some((_, minui)) => Ok(FormatOverride::Minui(*minui)),
        None => value.choice(&PixelFormat::NAMED).map(FormatOverride::Forced),
    }
}

fn language(value: &SettingValue) -> Result<Language, Expected> {
    let language = value.text().ok().and_then(Language::from_tag);
    language.ok_or_else(|| "a language's tag, such as \"de\" or \"pt-BR\"".into())
}

fn light(value: &SettingValue) -> Result<LightSetting, Expected> {
    if value.is_any_of(&["none", "off", "false"]) {
        return Ok(LightSetting::None);
    }
    Ok(value.or_auto(|it| Ok(LightSetting::Named(it.text()?.into())))?.unwrap_or_default())
}

fn key_codes(value: &SettingValue) -> Result<Vec<KeyCode>, Expected> {
    let code = |name: &String| {
        let name = name.to_ascii_uppercase();
        let number = name.parse().ok().filter(|code| (1..=KEY_MAX).contains(code)).map(KeyCode);
        number.or_else(|| name.parse().or_else(|_| format!("KEY_{name}").parse()).ok())
    };
    let codes: Option<_> = value.list()?.iter().map(code).collect();
    codes.ok_or_else(|| {
        "a list of the kernel's key names or codes, such as [\"KEY_POWER\", 356]".into()
    })
}

fn power_keys(value: &SettingValue) -> Result<Vec<KeyCode>, Expected> {
    let codes = key_codes(value)?;
    if codes.is_empty() {
        Err("at least one key, or nothing could boot the device".into())
    } else {
        Ok(codes)
    }
}

fn back_keys(value: &SettingValue) -> Result<BackKeys, Expected> {
    match &value.list()?[..] {
        [word] if word.eq_ignore_ascii_case("any") => Ok(BackKeys::Any),
        _ => key_codes(value).map(BackKeys::Named).map_err(|wanted| wanted + ", or \"any\""),
    }
}

fn time_zone(value: &SettingValue) -> Result<TimeZone, Expected> {
    let name = value.text()?;
    TimeZone::get(name).or_else(|_| TimeZone::posix(name)).map_err(|_| {
        "a zone that this system has, such as \"Europe/Berlin\", or a POSIX rule, such as \"JST-9\"".into()
    })
}
