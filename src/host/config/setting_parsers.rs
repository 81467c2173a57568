//! Lists the name (key) of every setting, with the field that it sets and the parser for its value.

use std::{ops::Range, path::PathBuf, time::Duration};

use jiff::tz::TimeZone;

use super::{
    AppliedSetting, BackKeys, BootAction, ChargeSwitch, KEY_MAX, LightSetting, PowerOffAction,
    SettingOrigin, Settings,
    boot_marker_parser::BootMarker,
    key_code::KeyCode,
    value::{Expected, SettingValue},
};
use crate::engine::{
    charger::{Language, Level, Millivolts, Milliwatts, PowerOffWhen, ScreenTimeout, Temperature},
    diagnostic::{Problem, excerpt, suggest},
    geometry::MAX_SCREEN_SIDE,
    image::AlphaMode,
    lexer,
    render::{FormatOverride, MinuiFormat, PixelFormat, Rotation, ViewportSettings},
};

const SECONDS_PER_DAY: u64 = 24 * 60 * 60;
const MS_PER_DAY: u64 = SECONDS_PER_DAY * 1000;
/// The tile store has 32-bit offsets.
const MAX_CACHE_MB: usize = 2000;
const MAX_SPLIT_OFFSET: i32 = MAX_SCREEN_SIDE as i32;
const BOOT_ACTIONS: [(&str, BootAction); 3] = [
    ("reboot", BootAction::Reboot),
    ("exit", BootAction::Exit),
    ("android-continue", BootAction::AndroidContinue),
];
const POWER_OFF_ACTIONS: [(&str, PowerOffAction); 3] = [
    ("kernel", PowerOffAction::Kernel),
    ("init", PowerOffAction::Init),
    ("exit", PowerOffAction::Exit),
];
const POWER_OFF_CONDITIONS: [(&str, PowerOffWhen); 3] = [
    ("unplugged", PowerOffWhen::Unplugged),
    ("dark", PowerOffWhen::Dark),
    ("full", PowerOffWhen::Full),
];
const ROTATIONS: [(&str, Rotation); 4] = [
    ("0", Rotation::Deg0),
    ("90", Rotation::Deg90),
    ("180", Rotation::Deg180),
    ("270", Rotation::Deg270),
];

/// Generates `KEYS` and `assign` from one list, so that the two always have the same keys.
macro_rules! keys {
    ($value:ident; $($key:literal => $($field:ident).+ = $parse:expr,)*) => {
        pub const KEYS: &[&str] = &[$($key),*];

        fn assign(settings: &mut Settings, key: &str, $value: &SettingValue) -> Result<(), Expected> {
            match key {
                $($key => settings.$($field).+ = $parse,)*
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
    "poweroff_action" => poweroff_action = value.choice(&POWER_OFF_ACTIONS)?,
    "power_off_when" => policy.power_off_when = value.choice(&POWER_OFF_CONDITIONS)?,
    "screen_timeout_s" => policy.screen_timeout = parse_screen_timeout(value)?,
    "long_press_ms" => policy.long_press = Duration::from_millis(value.number(1..=MS_PER_DAY)?),
    "unplug_shutdown_ms" => policy.unplug_shutdown = Duration::from_millis(value.number(0..=MS_PER_DAY)?),
    "auto_boot_level" => policy.auto_boot_level = value.or_off(SettingValue::level)?,
    "hold_below_level" => policy.hold_below_level = value.or_off(SettingValue::level)?,
    "charge_limit" => policy.charge_limit = value.or_off(parse_charge_limit)?,
    "charge_switch" => charge_switch = parse_charge_switch(value)?,
    "log_file" => log_file = parse_file(value)?,
    "boot_on_alarm" => boot_on_alarm = value.boolean()?,
    "suspend" => policy.suspend = value.boolean()?,
    "poll_interval_s" => policy.poll_interval = parse_seconds(value)?,
    "poll_interval_unplugged_s" => poll_interval_unplugged = parse_seconds(value)?,
    "shutdown_temp_c" => policy.shutdown_temperature = value.or_off(parse_temperature)?,
    "shutdown_voltage_mv" => policy.shutdown_voltage = value.or_off(parse_voltage)?,
    "rotation" => rotation = value.or_auto(|value| value.choice(&ROTATIONS))?,
    "outer_rotation" => outer_rotation = value.or_auto(|value| value.choice(&ROTATIONS))?,
    "overscan" => viewport.overscan = value.number(0..=ViewportSettings::MAX_OVERSCAN)?,
    "split_screen" => viewport.is_split = value.boolean()?,
    "split_offset" => viewport.offset = value.number(-MAX_SPLIT_OFFSET..=MAX_SPLIT_OFFSET)?,
    "pixel_format" => pixel_format = value.or_auto(parse_pixel_format)?.unwrap_or_default(),
    "no_ui" => no_ui = value.boolean()?,
    "language" => policy.language = value.or_auto(parse_language)?.unwrap_or_default(),
    "font_dirs" => font_dirs = value.list()?.into_iter().map(Into::into).collect(),
    "cache_mb" => cache_bytes = value.number(0..=MAX_CACHE_MB)? * 1_000_000,
    "brightness" => brightness = value.level()?,
    "lenient_png" => alpha = if value.boolean()? { AlphaMode::Flatten } else { AlphaMode::Reject },
    "backlight" => backlight = parse_light(value)?,
    "backlight_max" => backlight_max = value.or_auto(|value| value.number(1..=u32::MAX.into()))?,
    "led_charging" => led_charging = parse_light(value)?,
    "led_full" => led_full = parse_light(value)?,
    "battery" => supplies.battery = value.or_auto(|value| value.text().map(str::to_owned))?,
    "level_file" => supplies.level_file = parse_file(value)?,
    "cable_file" => supplies.cable_file = parse_file(value)?,
    "ignore_supplies" => supplies.ignored = value.list()?,
    "voltage_range_mv" => supplies.voltage_range = value.or_off(parse_voltage_range)?,
    "fast_above_w" => supplies.fast_above = Milliwatts((value.number(0.0..=1000.0_f64)? * 1000.0).round() as u64),
    "power_keys" => power_keys = parse_power_keys(value)?,
    "back_keys" => back_keys = parse_back_keys(value)?,
    "time_zone" => time_zone = value.or_auto(parse_time_zone)?,
    "boot_markers" => boot_markers = BootMarker::parse_list(value)?,
    "fake_level" => supplies.fake_level = value.or_off(SettingValue::level)?,
    "low_level" => low_level = value.level()?,
    "low_level_bump" => low_level_bump = value.level()?,
    "critical_level" => critical_level = value.level()?,
    "high_level" => high_level = value.or_off(SettingValue::level)?,
}

/// Validates one setting, stores it, and records it in `settings.applied`.
/// `raw_key` is the key as the user wrote it.
pub fn set(
    settings: &mut Settings,
    raw_key: &str,
    value: &SettingValue,
    origin: SettingOrigin,
) -> Result<(), Problem> {
    let key = lexer::normalized(raw_key);
    if !KEYS.contains(&key.as_str()) {
        let help = match value {
            SettingValue::Nested => {
                "remove this line: settings belong at the top level, not in a section".into()
            }
            _ => suggest(&key, KEYS),
        };
        return Err(Problem::new(format!("unknown setting `{}`", excerpt(raw_key)), help));
    }
    assign(settings, &key, value).map_err(|expected| {
        let quoted_value =
            value.text().map(|text| format!(" `{}`", excerpt(text))).unwrap_or_default();
        Problem::new(
            format!("bad value{quoted_value} for `{key}`"),
            format!("it must be {expected}"),
        )
    })?;
    settings.applied.push(AppliedSetting {
        key,
        value: value.list().unwrap_or_default().join(", "),
        origin,
    });
    Ok(())
}

fn parse_seconds(value: &SettingValue) -> Result<Duration, Expected> {
    value.number(1..=SECONDS_PER_DAY).map(Duration::from_secs)
}

fn parse_screen_timeout(value: &SettingValue) -> Result<ScreenTimeout, Expected> {
    if let Ok(timeout) =
        value.choice(&[("theme", ScreenTimeout::Theme), ("never", ScreenTimeout::Never)])
    {
        return Ok(timeout);
    }
    parse_seconds(value)
        .map(ScreenTimeout::After)
        .map_err(|expected| expected + ", \"theme\" or \"never\"")
}

const NONE_KEYWORDS: &[&str] = &["none", "off", "false"];

fn parse_file(value: &SettingValue) -> Result<Option<PathBuf>, Expected> {
    if value.is_any_of(NONE_KEYWORDS) { Ok(None) } else { Ok(Some(value.text()?.into())) }
}

fn parse_charge_switch(value: &SettingValue) -> Result<Option<ChargeSwitch>, Expected> {
    if value.is_any_of(NONE_KEYWORDS) {
        return Ok(None);
    }
    match <[String; 3]>::try_from(value.list()?) {
        Ok([file, on, off]) if !file.is_empty() && on != off => Ok(Some(ChargeSwitch { file, on, off })),
        _ => Err("a file and its values for on and off, such as [\"/sys/charger/disable\", \"0\", \"1\"]".into()),
    }
}

fn parse_charge_limit(value: &SettingValue) -> Result<Level, Expected> {
    value.number(10..=100).map(Level::clamped)
}

fn parse_temperature(value: &SettingValue) -> Result<Temperature, Expected> {
    Ok(Temperature((value.number(1.0..=200.0_f64)? * 10.0).round() as i32))
}

fn parse_voltage(value: &SettingValue) -> Result<Millivolts, Expected> {
    value.number(0..=100_000).map(Millivolts)
}

fn parse_voltage_range(value: &SettingValue) -> Result<Range<Millivolts>, Expected> {
    let plausible_voltage = |text: &String| Millivolts(text.parse().ok()?).if_plausible();
    match value.list()?.iter().map(plausible_voltage).collect::<Vec<_>>()[..] {
        [Some(empty), Some(full)] if empty < full => Ok(empty..full),
        _ => Err("the millivolts of an empty and of a full battery, such as [3400, 4200]".into()),
    }
}

fn parse_pixel_format(value: &SettingValue) -> Result<FormatOverride, Expected> {
    match MinuiFormat::NAMED.iter().find(|(name, _)| value.text() == Ok(name)) {
        Some((_, format)) => Ok(FormatOverride::Minui(*format)),
        None => value.choice(&PixelFormat::NAMED).map(FormatOverride::Forced),
    }
}

fn parse_language(value: &SettingValue) -> Result<Language, Expected> {
    let language = value.text().ok().and_then(Language::from_tag);
    language.ok_or_else(|| "a language tag, such as \"de\" or \"pt-BR\"".into())
}

fn parse_light(value: &SettingValue) -> Result<LightSetting, Expected> {
    if value.is_any_of(NONE_KEYWORDS) {
        return Ok(LightSetting::None);
    }
    Ok(value.or_auto(|value| Ok(LightSetting::Named(value.text()?.into())))?.unwrap_or_default())
}

/// Parses an evdev key code, or a key name with or without the `KEY_` prefix.
fn parse_key_code(name: &str) -> Option<KeyCode> {
    let name = name.to_ascii_uppercase();
    if let Ok(code @ 1..=KEY_MAX) = name.parse() {
        return Some(KeyCode(code));
    }
    name.parse().or_else(|_| format!("KEY_{name}").parse()).ok()
}

fn parse_key_codes(value: &SettingValue) -> Result<Vec<KeyCode>, Expected> {
    let codes: Option<_> = value.list()?.iter().map(|name| parse_key_code(name)).collect();
    codes.ok_or_else(|| {
        "a list of the kernel's key names or codes, such as [\"KEY_POWER\", 356]".into()
    })
}

fn parse_power_keys(value: &SettingValue) -> Result<Vec<KeyCode>, Expected> {
    let codes = parse_key_codes(value)?;
    if codes.is_empty() {
        Err("at least one key, because a power key is needed to boot the device".into())
    } else {
        Ok(codes)
    }
}

fn parse_back_keys(value: &SettingValue) -> Result<BackKeys, Expected> {
    match &value.list()?[..] {
        [keyword] if keyword.eq_ignore_ascii_case("any") => Ok(BackKeys::Any),
        _ => parse_key_codes(value)
            .map(BackKeys::Named)
            .map_err(|expected| expected + ", or \"any\""),
    }
}

fn parse_time_zone(value: &SettingValue) -> Result<TimeZone, Expected> {
    let name = value.text()?;
    TimeZone::get(name).or_else(|_| TimeZone::posix(name)).map_err(|_| {
        "an installed time zone, such as \"Europe/Berlin\", or a POSIX TZ rule, such as \"JST-9\"".into()
    })
}
