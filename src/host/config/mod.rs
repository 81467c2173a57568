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

use boot_marker::Marker;
use evdev::KeyCode;
use jiff::tz::TimeZone;
use value::Value;

use crate::engine::{
    charger::{Language, Level, Policy},
    diagnostic::Report,
    image::Alpha,
    render::{Clock, FormatWish, Framing, Rotation},
    supply_settings::Overrides,
};

pub const KEY_MAX: u16 = 0x2ff;
const INSTALLED: [&str; 2] = ["/etc/offcharge/config.toml", "/vendor/etc/offcharge.toml"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BootAction {
    Reboot,
    Exit,
    AndroidContinue,
}

/// Which light of `/sys/class` to use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Light {
    #[default]
    Found,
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
pub struct Given {
    pub key: String,
    pub value: String,
    pub origin: Origin,
}

impl fmt::Display for Given {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} = {}", self.key, self.value)
    }
}

#[derive(Clone, Debug)]
pub enum Origin {
    Property(&'static str),
    File(PathBuf),
    Argument,
}

impl fmt::Display for Origin {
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
    pub given: Vec<Given>,
    pub theme: Option<PathBuf>,
    pub policy: Policy,
    pub boot_action: BootAction,
    pub boot_on_alarm: bool,
    pub poll_interval_unplugged: Duration,
    pub rotation: Option<Rotation>,
    pub framing: Framing,
    pub pixel_format: FormatWish,
    pub no_ui: bool,
    pub brightness: Level,
    pub alpha: Alpha,
    pub backlight: Light,
    pub led_charging: Light,
    pub led_full: Light,
    pub supplies: Overrides,
    pub power_keys: Vec<KeyCode>,
    pub back_keys: BackKeys,
    pub time_zone: Option<TimeZone>,
    pub boot_markers: Vec<Marker>,
    pub low_level: Level,
    pub low_level_bump: Level,
    pub critical_level: Level,
    pub high_level: Option<Level>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            file: None,
            given: Vec::new(),
            theme: None,
            policy: Policy::default(),
            boot_action: BootAction::Reboot,
            boot_on_alarm: false,
            poll_interval_unplugged: Duration::from_secs(600),
            rotation: None,
            framing: Framing::default(),
            pixel_format: FormatWish::Stated,
            no_ui: false,
            brightness: Level::clamped(40),
            alpha: Alpha::default(),
            backlight: Light::Found,
            led_charging: Light::Found,
            led_full: Light::Found,
            supplies: Overrides::default(),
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
        properties: android_properties::Lookup,
        file: Option<&Path>,
        assignments: &[Assignment],
    ) -> (Self, Report) {
        let installed = || INSTALLED.iter().map(Path::new).find(|path| path.exists());
        let (mut settings, mut report) = (Self::default(), Report::default());
        android_properties::read(properties, &mut settings);
        if let Some(file) = file.or_else(installed) {
            settings.file = Some(file.to_owned());
            toml_file::read(file, &mut settings, &mut report);
        }
        for Assignment { key, value } in assignments {
            let done =
                keys::set(&mut settings, key, &Value::from_argument(value), Origin::Argument);
            report.keep(done.map_err(|fault| fault.in_file(format!("--set {key}").as_ref())));
        }
        android_properties::read_auto_boot(properties, &mut settings);
        if settings.policy.language == Language::default() {
            settings.policy.language = locale::of_system(properties).unwrap_or_default();
        }
        (settings, report)
    }

    /// The theme given on the command line, else the one in the settings.
    pub fn theme_path<'a>(&'a self, given: Option<&'a Path>) -> Option<&'a Path> {
        given.or(self.theme.as_deref())
    }

    pub fn clock(&self) -> Clock {
        Clock::in_zone(self.time_zone.clone())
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
