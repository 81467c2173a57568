//! Turns the backlight on and off, and restores its original brightness on exit.

use std::path::{Path, PathBuf};

use super::{
    allwinner,
    sysfs_light::{self, BACKLIGHT_DIR, LEDS_DIR},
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
    fn brightness(&self) -> Option<u64> {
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

    /// Restores the original brightness. If that was 0, the backlight is left on for the next program.
    fn release(&mut self);
}

pub struct RealBacklight {
    setting: LightSetting,
    brightness: Level,
    max_brightness: Option<u64>,
    /// Each backlight that this run, or a killed one, has changed, with the brightness to restore.
    saved: Vec<AttrValue>,
}

impl RealBacklight {
    pub fn new(settings: &Settings) -> Self {
        Self {
            setting: settings.backlight.clone(),
            brightness: settings.brightness,
            max_brightness: settings.backlight_max,
            saved: StateFile::BACKLIGHT.load(),
        }
    }

    /// Converts the `brightness` setting to the device's range. The result is at least 1.
    fn on_brightness(&self, device: &BacklightDevice) -> u64 {
        let max = self.max_brightness.unwrap_or_else(|| device.max_brightness());
        (max.saturating_mul(self.brightness.percent().into()) / 100).max(1)
    }

    fn set_device(&mut self, device: &BacklightDevice, on: bool) {
        let previous = device.brightness();
        let is_new = !self.saved.iter().any(|saved| saved.path == device.path());
        if is_new {
            let original =
                previous.filter(|value| *value > 0).unwrap_or_else(|| self.on_brightness(device));
            self.saved.push(AttrValue { path: device.path(), value: original.to_string() });
            StateFile::BACKLIGHT.store(&self.saved);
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
