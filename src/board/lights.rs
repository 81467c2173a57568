//! What backlights and LEDs have in common in sysfs.

use std::path::{Path, PathBuf};

use crate::{config::Light, files};

pub const BACKLIGHTS: &str = "/sys/class/backlight";
pub const LEDS: &str = "/sys/class/leds";

pub fn resolve(setting: &Light, find: impl FnOnce() -> Vec<PathBuf>) -> Vec<PathBuf> {
    match setting {
        Light::Found => find(),
        Light::None => Vec::new(),
        Light::Named(name) => {
            let mut places =
                [BACKLIGHTS, LEDS].into_iter().map(|class| Path::new(class).join(name));
            places.find(|path| path.exists()).into_iter().collect()
        }
    }
}

pub fn most(light: &Path) -> u64 {
    files::read_number(&light.join("max_brightness")).unwrap_or(255).max(1)
}

pub fn set(light: &Path, file: &str, value: impl ToString) {
    if let Err(error) = files::write_attribute(&light.join(file), value) {
        log::warn!("cannot set {}/{file}: {error}", light.display());
    }
}
