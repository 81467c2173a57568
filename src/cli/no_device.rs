//! Replaces `device/` on macOS and Windows, where the device commands only say that they need Linux.

use std::{ffi::OsString, path::Path, process::ExitCode};

use anyhow::{Result, bail};

use crate::{
    engine::diagnostic::Diagnostics,
    host::config::{Assignment, Settings},
};

pub const AFTER_HELP: &str = "The commands run, selftest, install, uninstall, status, monitor, detect and restore need Linux.";

#[derive(clap::Subcommand)]
pub enum Command {
    /// This command needs Linux
    #[command(hide = true, aliases = ["selftest", "install", "uninstall", "status", "monitor", "detect", "restore"])]
    Run {
        #[arg(hide = true, trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<OsString>,
    },
}

impl Command {
    pub fn run<SettingsArgs>(self, _: &SettingsArgs, _: Uptime) -> Result<ExitCode> {
        bail!(
            "this command needs Linux: run it on the device. To see a theme here, use `offcharge preview`"
        )
    }
}

pub struct Uptime;

impl Uptime {
    pub fn start() -> Self {
        Self
    }
}

pub fn normalize_args(args: Vec<OsString>, _: &clap::Command) -> Vec<OsString> {
    args
}

pub fn load_settings(file: Option<&Path>, assignments: &[Assignment]) -> (Settings, Diagnostics) {
    Settings::load(&mut |_| None, file, assignments)
}
