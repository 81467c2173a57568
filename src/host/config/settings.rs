//! Defines [`Settings`] and its default values. `docs/reference/settings.md` describes each setting.

use std::{
    fmt,
    path::{Path, PathBuf},
    time::Duration,
};

use jiff::tz::TimeZone;

use super::{boot_marker_parser::BootMarker, key_code::KeyCode};
use crate::{
    engine::{
        charger::{Level, Policy},
        image::AlphaMode,
        render::{DEFAULT_CACHE_BYTES, FormatOverride, Rotation, ViewportSettings},
        supply_settings::SupplySettings,
        text::SystemFonts,
    },
    host::{disk, wall_clock::WallClock},
};

/// The highest evdev key code, from `linux/input-event-codes.h`.
pub const KEY_MAX: u16 = 0x2ff;
/// The font folders of Android and of Linux.
const DEFAULT_FONT_DIRS: [&str; 4] =
    ["/system/fonts", "/product/fonts", "/usr/share/fonts", "/usr/local/share/fonts"];

/// How to leave charger mode and boot the operating system.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BootAction {
    Reboot,
    /// Exit with code 0, so that init continues the boot.
    Exit,
    /// Set `sys.boot_from_charger_mode` and exit, so that Android's init continues the boot.
    AndroidContinue,
}

/// How `run` powers the device off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PowerOffAction {
    Kernel,
    /// Ask init for a clean shutdown, and use the kernel if init does not act.
    Init,
    /// Exit with code 3, so that the start script powers off.
    Exit,
}

/// A file that turns charging on and off, with the values that do so.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChargeSwitch {
    /// An absolute path, or the name of a file in the battery's sysfs folder.
    pub file: String,
    pub on: String,
    pub off: String,
}

/// Selects a backlight or an LED in `/sys/class`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum LightSetting {
    #[default]
    Auto,
    None,
    /// The name of the sysfs device, or its absolute path.
    Named(PathBuf),
}

/// The keys that act as the back key, which turns the screen on or off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BackKeys {
    Named(Vec<KeyCode>),
    /// Every key except the power keys.
    Any,
}

/// A setting that was set explicitly, by a property, the settings file or `--set`.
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
    /// The settings file that was read, if any.
    pub file: Option<PathBuf>,
    /// The settings that were set explicitly, in the order in which they were applied.
    pub applied: Vec<AppliedSetting>,
    pub theme: Option<PathBuf>,
    pub policy: Policy,
    pub boot_action: BootAction,
    pub poweroff_action: PowerOffAction,
    pub boot_on_alarm: bool,
    pub charge_switch: Option<ChargeSwitch>,
    pub log_file: Option<PathBuf>,
    pub poll_interval_unplugged: Duration,
    pub rotation: Option<Rotation>,
    pub outer_rotation: Option<Rotation>,
    pub viewport: ViewportSettings,
    pub pixel_format: FormatOverride,
    pub no_ui: bool,
    pub font_dirs: Vec<PathBuf>,
    pub cache_bytes: usize,
    pub brightness: Level,
    pub alpha: AlphaMode,
    pub backlight: LightSetting,
    pub backlight_max: Option<u64>,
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
            poweroff_action: PowerOffAction::Kernel,
            boot_on_alarm: false,
            charge_switch: None,
            log_file: None,
            poll_interval_unplugged: Duration::from_secs(600),
            rotation: None,
            outer_rotation: None,
            viewport: ViewportSettings::default(),
            pixel_format: FormatOverride::None,
            no_ui: false,
            font_dirs: DEFAULT_FONT_DIRS.map(PathBuf::from).to_vec(),
            cache_bytes: DEFAULT_CACHE_BYTES,
            brightness: Level::clamped(40),
            alpha: AlphaMode::default(),
            backlight: LightSetting::Auto,
            backlight_max: None,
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
    /// Returns the theme path from the command line if there is one, and otherwise the `theme` setting.
    pub fn theme_path<'a>(&'a self, argument: Option<&'a Path>) -> Option<&'a Path> {
        argument.or(self.theme.as_deref())
    }

    /// Returns the rotation that overrides the panel's own, for a foldable's outer panel or for any other.
    pub fn rotation_for(&self, is_outer_panel: bool) -> Option<Rotation> {
        if is_outer_panel { self.outer_rotation.or(self.rotation) } else { self.rotation }
    }

    /// Returns true if the settings file or `--set` has set `key`.
    pub fn is_set_by_user(&self, key: &str) -> bool {
        let is_property =
            |setting: &AppliedSetting| matches!(setting.origin, SettingOrigin::Property(_));
        self.applied.iter().any(|setting| setting.key == key && !is_property(setting))
    }

    pub fn system_fonts(&self) -> SystemFonts {
        SystemFonts::new(&disk::vfs(), &self.font_dirs)
    }

    pub fn clock(&self) -> WallClock {
        WallClock::new(self.time_zone.clone())
    }
}
