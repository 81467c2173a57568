//! Turns the backlight on and off, and restores its original brightness on exit.

use std::path::{Path, PathBuf};

use super::{
    allwinner,
    sysfs_light::{self, BACKLIGHT_DIR, LEDS_DIR, RestoreMode},
};
use crate::{
    engine::{charger::Level, paths},
    host::config::{LightSetting, Settings},
    linux::{
        denial_cache,
        state_file::{AttrValue, StateFile},
        sysfs,
    },
};

// The values of the sysfs attribute `bl_power`, which uses the constants of `linux/fb.h`.
const FB_BLANK_UNBLANK: u8 = 0;
const FB_BLANK_POWERDOWN: u8 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BacklightDevice {
    /// The backlight's folder in sysfs.
    Sysfs(PathBuf),
    /// A plain file that holds the brightness, such as a PWM's `duty_cycle`.
    File(PathBuf),
    Allwinner,
}

impl BacklightDevice {
    pub fn find_all(setting: &LightSetting) -> Vec<Self> {
        let paths = sysfs_light::resolve(setting, || {
            let mut found = sysfs::list_or_empty(BACKLIGHT_DIR.as_ref(), "");
            found.extend(sysfs::list_or_empty(LEDS_DIR.as_ref(), "lcd-backlight"));
            if found.is_empty() { vec![allwinner::DEVICE_PATH.into()] } else { found }
        });
        let mut devices: Vec<Self> = paths.into_iter().map(Self::from_path).collect();
        devices.retain(|device| *device != Self::Allwinner || allwinner::brightness().is_some());
        devices
    }

    fn from_path(path: PathBuf) -> Self {
        // The entries of the two classes are always folders, so SELinux is not asked about them.
        let is_in_class =
            [BACKLIGHT_DIR, LEDS_DIR].iter().any(|class| path.parent() == Some(class.as_ref()));
        if path == Path::new(allwinner::DEVICE_PATH) {
            Self::Allwinner
        } else if is_in_class || path.is_dir() {
            Self::Sysfs(path)
        } else {
            Self::File(path)
        }
    }

    pub fn path(&self) -> PathBuf {
        match self {
            Self::Sysfs(path) | Self::File(path) => path.clone(),
            Self::Allwinner => allwinner::DEVICE_PATH.into(),
        }
    }

    fn is_writable(&self) -> bool {
        match self {
            Self::Sysfs(folder) => sysfs_light::is_writable(folder),
            Self::File(_) | Self::Allwinner => true,
        }
    }

    /// Returns the brightness that was last set. Reading it does not communicate with the panel.
    pub fn brightness(&self) -> Option<u64> {
        match self {
            Self::Sysfs(folder) => sysfs::read_number(&folder.join("brightness")),
            Self::File(file) => sysfs::read_number(file),
            Self::Allwinner => allwinner::brightness(),
        }
    }

    fn max_brightness(&self) -> u64 {
        match self {
            Self::Sysfs(folder) => sysfs_light::max_brightness(folder),
            // The duty cycle of a PWM ranges up to its period.
            Self::File(file) => sysfs::read_number(&file.with_file_name("period"))
                .unwrap_or_else(|| sysfs_light::max_brightness(paths::parent(file))),
            Self::Allwinner => allwinner::MAX_BRIGHTNESS,
        }
    }

    fn set_brightness(&self, value: u64) {
        let result = match self {
            Self::Sysfs(folder) => {
                sysfs_light::set(folder, "brightness", value);
                // Some drivers treat brightness 0 as dim instead of off, so `bl_power` is set too.
                let power = if value > 0 { FB_BLANK_UNBLANK } else { FB_BLANK_POWERDOWN };
                let _ = sysfs::write_attribute(&folder.join("bl_power"), power);
                return;
            }
            Self::File(file) => sysfs::write_attribute(file, value),
            Self::Allwinner => allwinner::set_brightness(value),
        };
        if let Err(error) = result {
            denial_cache::warn_once(format!(
                "cannot set the brightness through {}: {error}",
                self.path().display()
            ));
        }
    }
}

/// Each method may block for ever, so only a worker calls them.
pub trait Backlight: Send {
    fn set(&mut self, on: bool);

    /// Replaces the `brightness` setting, from the next time that the backlight is turned on.
    fn set_on_level(&mut self, _: Level) {}

    /// Restores the original brightness.
    fn release(&mut self);
}

pub struct RealBacklight {
    setting: LightSetting,
    brightness: Level,
    max_brightness: Option<u64>,
    restore_mode: RestoreMode,
    /// Each backlight that this run, or a killed one, has changed, with the brightness to restore.
    saved: Vec<AttrValue>,
}

impl RealBacklight {
    pub fn new(settings: &Settings, restore_mode: RestoreMode) -> Self {
        Self {
            setting: settings.backlight.clone(),
            brightness: settings.brightness,
            max_brightness: settings.backlight_max,
            restore_mode,
            saved: StateFile::BACKLIGHT.load(),
        }
    }

    /// Converts the `brightness` setting to the device's range. The result is at least 1.
    fn on_brightness(&self, device: &BacklightDevice) -> u64 {
        let max = self.max_brightness.unwrap_or_else(|| device.max_brightness());
        (max.saturating_mul(self.brightness.percent().into()) / 100).max(1)
    }

    fn save(&mut self, device: &BacklightDevice, brightness: Option<u64>) {
        let is_exact = self.restore_mode == RestoreMode::Exact;
        let original = match brightness {
            Some(brightness) if brightness > 0 || is_exact => brightness,
            _ => self.on_brightness(device),
        };
        self.saved.push(AttrValue { path: device.path(), value: original.to_string() });
        let bl_power = device.path().join("bl_power");
        if is_exact && let Ok(value) = sysfs::read_attribute(&bl_power) {
            self.saved.push(AttrValue { path: bl_power, value });
        }
        StateFile::BACKLIGHT.store(&self.saved);
    }

    fn set_device(&mut self, device: &BacklightDevice, on: bool) {
        let previous = device.brightness();
        let is_new = !self.saved.iter().any(|saved| saved.path == device.path());
        if is_new {
            self.save(device, previous);
        }
        if on {
            device.set_brightness(self.on_brightness(device));
        } else if is_new || previous != Some(0) {
            // A backlight that this program has already turned off is not written again, because its
            // panel is off and cannot respond.
            device.set_brightness(0);
        }
    }
}

impl Backlight for RealBacklight {
    fn set(&mut self, on: bool) {
        for device in BacklightDevice::find_all(&self.setting) {
            if device.is_writable() {
                self.set_device(&device, on);
            }
        }
    }

    fn set_on_level(&mut self, level: Level) {
        self.brightness = level;
    }

    fn release(&mut self) {
        if self.saved.is_empty() {
            return;
        }
        for AttrValue { path, value } in self.saved.drain(..) {
            if let Ok(brightness) = value.parse() {
                BacklightDevice::from_path(path).set_brightness(brightness);
            }
        }
        StateFile::BACKLIGHT.store(&[]);
    }
}
