//! The backlight. Dropping it hands it back.

use std::path::{Path, PathBuf};

use super::{
    allwinner,
    sysfs_light::{self, BACKLIGHTS, LEDS},
};
use crate::{
    engine::charger::Level,
    host::config::{LightSetting, Settings},
    linux::{denial_cache, sysfs},
};

/// Values of `bl_power`.
const POWER_ON: u8 = 0;
const POWER_OFF: u8 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BacklightDevice {
    /// A folder of sysfs.
    Sysfs(PathBuf),
    Allwinner,
}

impl BacklightDevice {
    pub fn find_all(setting: &LightSetting) -> Vec<Self> {
        let paths = sysfs_light::resolve(setting, || {
            let mut found = sysfs::entries(BACKLIGHTS.as_ref(), "");
            found.extend(sysfs::entries(LEDS.as_ref(), "lcd-backlight"));
            if found.is_empty() { vec![allwinner::NODE.into()] } else { found }
        });
        let lamp = |path: PathBuf| match path == Path::new(allwinner::NODE) {
            true => allwinner::brightness().map(|_| Self::Allwinner),
            false => Some(Self::Sysfs(path)),
        };
        paths.into_iter().filter_map(lamp).collect()
    }

    pub fn path(&self) -> PathBuf {
        match self {
            Self::Sysfs(folder) => folder.clone(),
            Self::Allwinner => allwinner::NODE.into(),
        }
    }

    fn is_writable(&self) -> bool {
        match self {
            Self::Sysfs(folder) => sysfs_light::is_writable(folder),
            Self::Allwinner => true,
        }
    }

    /// As last set. Asking does not reach the panel.
    fn brightness(&self) -> Option<u64> {
        match self {
            Self::Sysfs(folder) => sysfs::read_number(&folder.join("brightness")),
            Self::Allwinner => allwinner::brightness(),
        }
    }

    /// Never 0, however dim.
    fn scale_brightness(&self, brightness: Level) -> u64 {
        let most = match self {
            Self::Sysfs(folder) => sysfs_light::max_brightness(folder),
            Self::Allwinner => allwinner::MAX_BRIGHTNESS,
        };
        (most.saturating_mul(brightness.percent().into()) / 100).max(1)
    }

    fn set_brightness(&self, value: u64) {
        match self {
            Self::Sysfs(folder) => {
                sysfs_light::set(folder, "brightness", value);
                // To some drivers 0 means dim, not off.
                let power = if value > 0 { POWER_ON } else { POWER_OFF };
                let _ = sysfs::write_attribute(&folder.join("bl_power"), power);
            }
            Self::Allwinner => {
                if let Err(error) = allwinner::set_brightness(value) {
                    let node = allwinner::NODE;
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

    /// Restores the original brightness. If that was 0, the screen is left lit for the next program.
    fn release(&mut self);
}

pub struct RealBacklight {
    setting: LightSetting,
    brightness: Level,
    is_on: Option<bool>,
    /// Each lamp that we have touched, and its brightness before.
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

    fn switch(&mut self, lamp: BacklightDevice, on: bool) {
        let before = lamp.brightness();
        let is_new = !self.saved.iter().any(|(known, _)| *known == lamp);
        if on {
            lamp.set_brightness(lamp.scale_brightness(self.brightness));
        } else if is_new || before != Some(0) {
            // One that we have darkened is not told again: its panel is off, and cannot answer.
            lamp.set_brightness(0);
        }
        if is_new {
            self.saved.push((lamp, before.unwrap_or(0)));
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
                self.switch(device, on);
            }
        }
        true
    }

    fn invalidate(&mut self) {
        self.is_on = None;
    }

    fn release(&mut self) {
        for (lamp, before) in std::mem::take(&mut self.saved) {
            lamp.set_brightness(if before > 0 {
                before
            } else {
                lamp.scale_brightness(self.brightness)
            });
        }
        self.is_on = None;
    }
}

impl Drop for RealBacklight {
    fn drop(&mut self) {
        self.release();
    }
}
