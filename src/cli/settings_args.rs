//! The `--config` and `--set` options, which every command accepts.

use std::path::PathBuf;

use super::{device::load_settings, output::print_stderr};
use crate::{
    engine::diagnostic::Diagnostics,
    host::config::{Assignment, Settings},
};

#[derive(clap::Args)]
#[command(next_help_heading = "Settings")]
pub struct SettingsArgs {
    /// The settings file [default: /etc/offcharge/config.toml, else /vendor/etc/offcharge.toml]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Set one setting, overriding the settings file; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<Assignment>,
}

impl SettingsArgs {
    /// Loads the valid settings, and returns diagnostics for the invalid ones.
    pub fn load(&self) -> (Settings, Diagnostics) {
        load_settings(self.config.as_deref(), &self.set)
    }

    /// Loads the valid settings, and prints an error for each invalid one. The commands that run unattended use
    /// this, so that one mistake does not disable every other setting.
    pub fn load_and_report(&self) -> Settings {
        let (settings, diagnostics) = self.load();
        if !diagnostics.0.is_empty() {
            print_stderr(diagnostics);
            print_stderr("offcharge: warning: continuing with the remaining settings");
        }
        settings
    }

    /// Loads the settings, and fails if any of them is invalid.
    pub fn load_strict(&self) -> Result<Settings, Diagnostics> {
        let (settings, diagnostics) = self.load();
        if diagnostics.0.is_empty() { Ok(settings) } else { Err(diagnostics) }
    }
}
