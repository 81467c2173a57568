use log::LevelFilter;

use super::settings_args::SettingsArgs;
use crate::linux::{battery, logger, plymouth};

/// Put right what a killed `run` has left: the battery's threshold or switch, and Plymouth's splash
///
/// The start scripts call it on every boot. With nothing to put right, it does nothing.
#[derive(clap::Args)]
pub struct Args {}

impl Args {
    /// Faulty settings must not leave a battery unable to charge.
    pub(super) fn run(self, config: &SettingsArgs) {
        logger::to_standard_error(LevelFilter::Warn);
        battery::restore_charging(&config.load().0);
        plymouth::resume();
    }
}
