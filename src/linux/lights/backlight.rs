//! The backlight. Dropping it hands it back.

use std::path::{Path, PathBuf};

use super::{
    allwinner,
    sysfs_light::{self, BACKLIGHTS, LEDS},
};
use crate::{
    engine::charger::Level,
    host::config::{Light, Settings},
    linux::{denial_cache, hardware::Mode, sysfs},
};

/// Values of `bl_power`.
const POWER_ON: u8 = 0;
const POWER_OFF: u8 = 4;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lamp {
    /// A folder of sysfs.
    Class(PathBuf),
    Allwinner,
}

impl Lamp {
    pub fn all_of(setting: &Light) -> Vec<Self> {
        let paths = sysfs_light::resolve(setting, || {
            let mut found = sysfs::entries(BACKLIGHTS.as_ref(), "");
            found.extend(sysfs::entries(LEDS.as_ref(), "lcd-backlight"));
            if found.is_empty() { vec![allwinner::NODE.into()] } else { found }
        });
        let lamp = |path: PathBuf| match path == Path::new(allwinner::NODE) {
            true => allwinner::brightness().map(|_| Self::Allwinner),
            false => Some(Self::Class(path)),
        };
        paths.into_iter().filter_map(lamp).collect()
    }

    pub fn path(&self) -> PathBuf {
        match self {
            Self::Class(folder) => folder.clone(),
            Self::Allwinner => allwinner::NODE.into(),
        }
    }

    fn is_ours(&self) -> bool {
        match self {
            Self::Class(folder) => sysfs_light::is_ours(folder),
            Self::Allwinner => true,
        }
    }

    /// As last set. Asking does not reach the panel.
    fn brightness(&self) -> Option<u64> {
        match self {
            Self::Class(folder) => sysfs::read_number(&folder.join("brightness")),
            Self::Allwinner => allwinner::brightness(),
        }
    }

    /// Never 0, however dim.
    fn share(&self, brightness: Level) -> u64 {
        let most = match self {
            Self::Class(folder) => sysfs_light::most(folder),
            Self::Allwinner => allwinner::MOST,
        };
        (most.saturating_mul(brightness.percent().into()) / 100).max(1)
    }

    fn switch(&self, value: u64) {
        match self {
            Self::Class(folder) => {
                sysfs_light::set(folder, "brightness", value);
                // To some drivers 0 means dim, not off.
                let power = if value > 0 { POWER_ON } else { POWER_OFF };
                let _ = sysfs::write_attribute(&folder.join("bl_power"), power);
            }
            Self::Allwinner => {
                if let Err(error) = allwinner::set_brightness(value) {
                    let node = allwinner::NODE;
                    denial_cache::tell(format!(
                        "cannot set the brightness through {node}: {error}"
                    ));
                }
            }
        }
    }
}

pub struct Backlight {
    mode: Mode,
    setting: Light,
    brightness: Level,
    is_on: Option<bool>,
    /// Each lamp that we have touched, and its brightness before.
    touched: Vec<(Lamp, u64)>,
}

impl Backlight {
    pub fn new(settings: &Settings, mode: Mode) -> Self {
        let (setting, brightness) = (settings.backlight.clone(), settings.brightness);
        Self { mode, setting, brightness, is_on: None, touched: Vec::new() }
    }

    /// Returns whether that was news to it.
    pub fn set(&mut self, on: bool) -> bool {
        if self.is_on.replace(on) == Some(on) {
            return false;
        }
        match self.mode {
            Mode::DryRun => log::info!("dry run: backlight {}", if on { "on" } else { "off" }),
            Mode::Real => {
                let lamps = Lamp::all_of(&self.setting).into_iter().filter(Lamp::is_ours);
                lamps.for_each(|lamp| self.switch(lamp, on));
            }
        }
        true
    }

    fn switch(&mut self, lamp: Lamp, on: bool) {
        let before = lamp.brightness();
        let is_new = !self.touched.iter().any(|(known, _)| *known == lamp);
        if on {
            lamp.switch(lamp.share(self.brightness));
        } else if is_new || before != Some(0) {
            // One that we have darkened is not told again: its panel is off, and cannot answer.
            lamp.switch(0);
        }
        if is_new {
            self.touched.push((lamp, before.unwrap_or(0)));
        }
    }

    /// Makes the next `set` look again, for a light that is new or has been reset.
    pub fn distrust(&mut self) {
        self.is_on.take_if(|_| self.mode == Mode::Real);
    }

    /// What comes after us gets a screen that it can be seen on.
    pub fn release(&mut self) {
        for (lamp, before) in std::mem::take(&mut self.touched) {
            lamp.switch(if before > 0 { before } else { lamp.share(self.brightness) });
        }
        self.is_on = None;
    }
}

impl Drop for Backlight {
    fn drop(&mut self) {
        self.release();
    }
}
