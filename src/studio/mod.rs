//! The tools for a Linux desk. None of this is in the device build, and none of it acts on the machine.

pub mod animate;
mod artwork;
pub mod comparing;
pub mod destination;
pub mod expecting;
pub mod film;
pub mod import;
mod lineup;
pub mod preview;
pub mod scaffold;
pub mod script;
pub mod simulate;
pub mod staging;
pub mod strips;

use crate::{config::Settings, workbench::Setup};

impl From<&Settings> for Setup {
    fn from(settings: &Settings) -> Self {
        Self {
            policy: settings.policy,
            supplies: settings.supplies.clone(),
            alpha: settings.alpha,
            rotation: settings.rotation.unwrap_or_default(),
            framing: settings.framing,
            pixel_format: settings.pixel_format,
        }
    }
}
