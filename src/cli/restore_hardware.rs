//! The `restore` command, which cleans up after a `run` that was killed.

use log::LevelFilter;

use super::settings_args::SettingsArgs;
use crate::linux::{battery, logger, plymouth};

/// Clean up after a killed `run`: restore the battery's charge control and Plymouth's splash screen
///
/// The start scripts call this on every boot. It restores the charge threshold or charging switch that
/// `run` changed, and does nothing if there is nothing to restore.
#[derive(clap::Args)]
pub struct Args {}

impl Args {
    /// Errors in the settings are ignored here, because they must not leave the battery unable to charge.
    pub(super) fn run(self, settings_args: &SettingsArgs) {
        logger::start_stderr_log(LevelFilter::Warn);
        let (settings, _) = settings_args.load();
        battery::restore_charging(&settings);
        plymouth::resume();
    }
}
