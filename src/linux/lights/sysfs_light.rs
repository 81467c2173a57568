//! What backlights and LEDs have in common in sysfs.

use std::path::{Path, PathBuf};

use nix::errno::Errno;

use crate::{
    host::config::LightSetting,
    linux::{denial_cache, sysfs},
};

pub const BACKLIGHTS: &str = "/sys/class/backlight";
pub const LEDS: &str = "/sys/class/leds";

pub fn resolve(setting: &LightSetting, find: impl FnOnce() -> Vec<PathBuf>) -> Vec<PathBuf> {
    match setting {
        LightSetting::Auto => find(),
        LightSetting::None => Vec::new(),
        LightSetting::Named(name) => {
            let mut places =
                [BACKLIGHTS, LEDS].into_iter().map(|class| Path::new(class).join(name));
            places.find(|path| path.exists()).into_iter().collect()
        }
    }
}

/// Whether we may set it. One that is closed to us is not even read: that would be refused too.
pub fn is_writable(light: &Path) -> bool {
    let is_closed = sysfs::write_error(&light.join("brightness")) == Some(Errno::EACCES);
    if is_closed {
        denial_cache::warn_once(format!(
            "{} is closed to us, so it stays as it is",
            light.display()
        ));
    }
    !is_closed
}

pub fn max_brightness(light: &Path) -> u64 {
    sysfs::read_number(&light.join("max_brightness")).unwrap_or(255).max(1)
}

pub fn set(light: &Path, file: &str, value: impl ToString) {
    if let Err(error) = sysfs::write_attribute(&light.join(file), value) {
        denial_cache::warn_once(format!("cannot set {}/{file}: {error}", light.display()));
    }
}
