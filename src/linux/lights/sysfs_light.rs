//! The sysfs access that backlights and LEDs share. A "light" is the sysfs folder of either.

use std::path::{Path, PathBuf};

use nix::errno::Errno;

use crate::{
    host::config::LightSetting,
    linux::{denial_cache, sysfs},
};

pub const BACKLIGHT_DIR: &str = "/sys/class/backlight";
pub const LEDS_DIR: &str = "/sys/class/leds";

/// The state in which the lights are left when they are released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RestoreMode {
    /// The backlight is on and the LEDs are off, for the boot that follows.
    ForBoot,
    /// Each light is as it was, for a system that is already running.
    Exact,
}

/// Returns the lights that `setting` selects. `auto_detect` is called only if the setting is `auto`.
pub fn resolve(setting: &LightSetting, auto_detect: impl FnOnce() -> Vec<PathBuf>) -> Vec<PathBuf> {
    match setting {
        LightSetting::Auto => auto_detect(),
        LightSetting::None => Vec::new(),
        LightSetting::Named(name) => {
            for class in [BACKLIGHT_DIR, LEDS_DIR] {
                let path = Path::new(class).join(name);
                if path.exists() {
                    return vec![path];
                }
            }
            Vec::new()
        }
    }
}

/// Returns false if permission to set the brightness is denied. The caller should then not read the light
/// either, because that would cause another denial.
pub fn is_writable(light: &Path) -> bool {
    let is_denied = sysfs::unwritable_reason(&light.join("brightness")) == Some(Errno::EACCES);
    if is_denied {
        denial_cache::warn_once(format!(
            "{} is not writable (permission denied), so its brightness is not changed",
            light.display()
        ));
    }
    !is_denied
}

pub fn max_brightness(light: &Path) -> u64 {
    sysfs::read_number(&light.join("max_brightness")).unwrap_or(255).max(1)
}

pub fn set(light: &Path, file: &str, value: impl ToString) {
    if let Err(error) = sysfs::write_attribute(&light.join(file), value) {
        denial_cache::warn_once(format!("cannot set {}/{file}: {error}", light.display()));
    }
}
