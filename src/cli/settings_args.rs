//! The `--config` and `--set` options, which every command accepts.

use std::path::PathBuf;

use crate::{
    engine::diagnostic::Diagnostics,
    host::config::{Assignment, Settings},
    linux::android::Properties,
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
        let mut properties = Properties::open();
        Settings::load(&mut |name| properties.get(name), self.config.as_deref(), &self.set)
    }

    /// Loads the settings, and fails if any of them is invalid.
    pub fn load_strict(&self) -> Result<Settings, Diagnostics> {
        let (settings, diagnostics) = self.load();
        if diagnostics.0.is_empty() { Ok(settings) } else { Err(diagnostics) }
    }
}
