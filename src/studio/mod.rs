//! The theme tools for a desktop. They are not in the device build, and they never suspend, reboot or
//! power off the machine.

pub mod import_to_folder;
pub mod interrupt;
pub mod logger;
pub mod new_theme;
pub mod output_file;
pub mod pack_and_unpack;
mod pack_inputs;
pub mod preview;
pub mod progress_bar;

use crate::{authoring::SimSettings, engine::render::CacheOptions, host::config::Settings};

impl From<&Settings> for SimSettings {
    fn from(settings: &Settings) -> Self {
        Self {
            policy: settings.policy,
            supplies: settings.supplies.clone(),
            alpha: settings.alpha,
            rotation: settings.rotation.unwrap_or_default(),
            viewport: settings.viewport,
            pixel_format: settings.pixel_format,
            system_fonts: settings.system_fonts(),
            cache: CacheOptions { max_bytes: settings.cache_bytes, is_real_time: false },
        }
    }
}
