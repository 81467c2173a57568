//! Settings: the defaults, then Android's properties, then a TOML file, then `--set`.

mod android_properties;
pub mod boot_marker;
mod keys;
mod locale;
mod toml_file;
mod value;

use std::{
    fmt,
    path::{Path, PathBuf},
    str::FromStr,
    time::Duration,
};

use boot_marker::BootMarker;
use evdev::KeyCode;
use jiff::tz::TimeZone;
use value::SettingValue;

use super::wall_clock::WallClock;
use crate::engine::{
    charger::{Language, Level, Policy},
    diagnostic::Diagnostics,
    image::AlphaMode,
    render::{FormatOverride, Rotation, ViewportSettings},
    supply_settings::SupplySettings,
};

pub const KEY_MAX: u16 = 0x2ff;
const DEFAULT_PATHS: [&str; 2] = ["/etc/offcharge/config.toml", "/vendor/etc/offcharge.toml"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BootAction {
    Reboot,
    Exit,
    AndroidContinue,
}

/// Which light of `/sys/class` to use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum LightSetting {
    #[default]
    Auto,
    None,
    /// A name or a whole path.
    Named(PathBuf),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BackKeys {
    Named(Vec<KeyCode>),
    /// Every key but power.
    Any,
}

/// A setting that is not left at its default.
#[derive(Clone, Debug)]
pub struct AppliedSetting {
    pub key: String,
    pub value: String,
    pub origin: SettingOrigin,
}

impl fmt::Display for AppliedSetting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} = {}", self.key, self.value)
    }
}

#[derive(Clone, Debug)]
pub enum SettingOrigin {
    Property(&'static str),
    File(PathBuf),
    Argument,
}

impl fmt::Display for SettingOrigin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Property(name) => f.write_str(name),
            Self::File(path) => path.display().fmt(f),
            Self::Argument => f.write_str("--set"),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Settings {
    /// The file that was read, if any.
    pub file: Option<PathBuf>,
    /// Each that took effect, in order.
    pub applied: Vec<AppliedSetting>,
    pub theme: Option<PathBuf>,
    pub policy: Policy,
    pub boot_action: BootAction,
    pub boot_on_alarm: bool,
    pub poll_interval_unplugged: Duration,
    pub rotation: Option<Rotation>,
    pub viewport: ViewportSettings,
    pub pixel_format: FormatOverride,
    pub no_ui: bool,
    pub brightness: Level,
    pub alpha: AlphaMode,
    pub backlight: LightSetting,
    pub led_charging: LightSetting,
    pub led_full: LightSetting,
    pub supplies: SupplySettings,
    pub power_keys: Vec<KeyCode>,
    pub back_keys: BackKeys,
    pub time_zone: Option<TimeZone>,
    pub boot_markers: Vec<BootMarker>,
    pub low_level: Level,
    pub low_level_bump: Level,
    pub critical_level: Level,
    pub high_level: Option<Level>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            file: None,
            applied: Vec::new(),
            theme: None,
            policy: Policy::default(),
            boot_action: BootAction::Reboot,
            boot_on_alarm: false,
            poll_interval_unplugged: Duration::from_secs(600),
            rotation: None,
            viewport: ViewportSettings::default(),
            pixel_format: FormatOverride::None,
            no_ui: false,
            brightness: Level::clamped(40),
            alpha: AlphaMode::default(),
            backlight: LightSetting::Auto,
            led_charging: LightSetting::Auto,
            led_full: LightSetting::Auto,
            supplies: SupplySettings::default(),
            power_keys: vec![KeyCode::KEY_POWER],
            back_keys: BackKeys::Named(vec![KeyCode::KEY_BACK]),
            time_zone: None,
            boot_markers: Vec::new(),
            low_level: Level::clamped(15),
            low_level_bump: Level::clamped(5),
            critical_level: Level::clamped(5),
            high_level: None,
        }
    }
}

impl Settings {
    /// What is faulty is reported and left at its default; the rest takes effect.
    pub fn load(
        properties: android_properties::PropertyLookup,
        file: Option<&Path>,
        assignments: &[Assignment],
    ) -> (Self, Diagnostics) {
        let installed = || DEFAULT_PATHS.iter().map(Path::new).find(|path| path.exists());
        let (mut settings, mut report) = (Self::default(), Diagnostics::default());
        android_properties::read(properties, &mut settings);
        if let Some(file) = file.or_else(installed) {
            settings.file = Some(file.to_owned());
            toml_file::read(file, &mut settings, &mut report);
        }
        for Assignment { key, value } in assignments {
            let done = keys::set(
                &mut settings,
                key,
                &SettingValue::from_argument(value),
                SettingOrigin::Argument,
            );
            report.ok_or_add(done.map_err(|fault| fault.in_file(format!("--set {key}").as_ref())));
        }
        android_properties::read_auto_boot(properties, &mut settings);
        if settings.policy.language == Language::default() {
            settings.policy.language = locale::system_language(properties).unwrap_or_default();
        }
        (settings, report)
    }

    /// The theme given on the command line, else the one in the settings.
    pub fn theme_path<'a>(&'a self, given: Option<&'a Path>) -> Option<&'a Path> {
        given.or(self.theme.as_deref())
    }

    pub fn clock(&self) -> WallClock {
        WallClock::new(self.time_zone.clone())
    }
}

/// A `key=value` of the command line.
#[derive(Clone, Debug)]
pub struct Assignment {
    key: String,
    value: String,
}

impl FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as boot_min_cap=5")?;
        Ok(Self { key: key.trim().to_owned(), value: value.trim().to_owned() })
    }
}
