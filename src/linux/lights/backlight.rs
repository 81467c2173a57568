//! Turns the backlight on and off, and restores its original brightness on exit.

use std::path::{Path, PathBuf};

use super::{
    allwinner,
    sysfs_light::{self, BACKLIGHT_DIR, LEDS_DIR},
};
use crate::{
    engine::charger::Level,
    host::config::{LightSetting, Settings},
    linux::{denial_cache, sysfs},
};

// The values of the sysfs attribute `bl_power`, which uses the constants of `linux/fb.h`.
const FB_BLANK_UNBLANK: u8 = 0;
const FB_BLANK_POWERDOWN: u8 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BacklightDevice {
    /// The backlight's folder in sysfs.
    Sysfs(PathBuf),
    Allwinner,
}

impl BacklightDevice {
    pub fn find_all(setting: &LightSetting) -> Vec<Self> {
        let paths = sysfs_light::resolve(setting, || {
            let mut found = sysfs::list_or_empty(BACKLIGHT_DIR.as_ref(), "");
            found.extend(sysfs::list_or_empty(LEDS_DIR.as_ref(), "lcd-backlight"));
            if found.is_empty() { vec![allwinner::DEVICE_PATH.into()] } else { found }
        });
        let mut devices = Vec::new();
        for path in paths {
            if path != Path::new(allwinner::DEVICE_PATH) {
                devices.push(Self::Sysfs(path));
            } else if allwinner::brightness().is_some() {
                devices.push(Self::Allwinner);
            }
        }
        devices
    }

    pub fn path(&self) -> PathBuf {
        match self {
            Self::Sysfs(folder) => folder.clone(),
            Self::Allwinner => allwinner::DEVICE_PATH.into(),
        }
    }

    fn is_writable(&self) -> bool {
        match self {
            Self::Sysfs(folder) => sysfs_light::is_writable(folder),
            Self::Allwinner => true,
        }
    }

    /// Returns the brightness that was last set. Reading it does not communicate with the panel.
    fn brightness(&self) -> Option<u64> {
        match self {
            Self::Sysfs(folder) => sysfs::read_number(&folder.join("brightness")),
            Self::Allwinner => allwinner::brightness(),
        }
    }

    /// Converts a percentage to this device's brightness range. The result is at least 1.
    fn scale_brightness(&self, brightness: Level) -> u64 {
        let max = match self {
            Self::Sysfs(folder) => sysfs_light::max_brightness(folder),
            Self::Allwinner => allwinner::MAX_BRIGHTNESS,
        };
        (max.saturating_mul(brightness.percent().into()) / 100).max(1)
    }

    fn set_brightness(&self, value: u64) {
        match self {
            Self::Sysfs(folder) => {
                sysfs_light::set(folder, "brightness", value);
                // Some drivers treat brightness 0 as dim instead of off, so `bl_power` is set too.
                let power = if value > 0 { FB_BLANK_UNBLANK } else { FB_BLANK_POWERDOWN };
                let _ = sysfs::write_attribute(&folder.join("bl_power"), power);
            }
            Self::Allwinner => {
                if let Err(error) = allwinner::set_brightness(value) {
                    let node = allwinner::DEVICE_PATH;
                    denial_cache::warn_once(format!(
                        "cannot set the brightness through {node}: {error}"
                    ));
                }
            }
        }
    }
}

pub trait Backlight {
    /// Returns true if the state changed.
    fn set(&mut self, on: bool) -> bool;

    /// Makes the next `set` write again, because a backlight may be new or may have been reset.
    fn invalidate(&mut self);

    /// Restores the original brightness. If that was 0, the backlight is left on for the next program.
    fn release(&mut self);
}

pub struct RealBacklight {
    setting: LightSetting,
    brightness: Level,
    is_on: Option<bool>,
    /// Each backlight that has been changed, with its original brightness.
    saved: Vec<(BacklightDevice, u64)>,
}

impl RealBacklight {
    pub fn new(settings: &Settings) -> Self {
        Self {
            setting: settings.backlight.clone(),
            brightness: settings.brightness,
            is_on: None,
            saved: Vec::new(),
        }
    }

    fn set_device(&mut self, device: BacklightDevice, on: bool) {
        let previous = device.brightness();
        let is_new = !self.saved.iter().any(|(known, _)| *known == device);
        if on {
            device.set_brightness(device.scale_brightness(self.brightness));
        } else if is_new || previous != Some(0) {
            // A backlight that this program has already turned off is not written again, because its
            // panel is off and cannot respond.
            device.set_brightness(0);
        }
        if is_new {
            self.saved.push((device, previous.unwrap_or(0)));
        }
    }
}

impl Backlight for RealBacklight {
    fn set(&mut self, on: bool) -> bool {
        if self.is_on == Some(on) {
            return false;
        }
        self.is_on = Some(on);
        for device in BacklightDevice::find_all(&self.setting) {
            if device.is_writable() {
                self.set_device(device, on);
            }
        }
        true
    }

    fn invalidate(&mut self) {
        self.is_on = None;
    }

    fn release(&mut self) {
        for (device, original) in std::mem::take(&mut self.saved) {
            let value =
                if original > 0 { original } else { device.scale_brightness(self.brightness) };
            device.set_brightness(value);
        }
        self.is_on = None;
    }
}

impl Drop for RealBacklight {
    fn drop(&mut self) {
        self.release();
    }
}
