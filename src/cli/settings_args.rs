//! `--config` and `--set`, which every command accepts.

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
    /// One setting, which wins over the file; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<Assignment>,
}

impl SettingsArgs {
    pub fn load(&self) -> (Settings, Diagnostics) {
        let mut properties = Properties::open();
        Settings::load(&mut |name| properties.get(name), self.config.as_deref(), &self.set)
    }

    /// For the commands that fail loudly.
    pub fn settings(&self) -> Result<Settings, Diagnostics> {
        let (settings, report) = self.load();
        if report.0.is_empty() { Ok(settings) } else { Err(report) }
    }
}
