//! The `run` command, which runs charger mode on a device.

use std::path::PathBuf;

use anyhow::Result;

use super::{settings_args::SettingsArgs, sysfs_arg};
use crate::linux::{
    Uptime,
    display::DisplaySpec,
    heartbeat::{self, RunOptions},
    theme_selection,
};

/// Run charger mode: show the battery level, boot on a long press of power, power off when unplugged
///
/// This really suspends, reboots and powers off the machine. On a desktop use `preview`, or --dry-run.
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the installed theme, else the built-in one]
    #[arg(long)]
    theme: Option<PathBuf>,
    /// The display to use: auto, drm[:PATH], drm-legacy[:PATH], fbdev[:PATH], memory:WxH[:FILE] or none
    #[arg(long, value_name = "D", default_value = "auto")]
    display: DisplaySpec,
    /// Log suspend, reboot, power-off, backlight and LED changes instead of doing them, and print a timeline
    #[arg(long)]
    dry_run: bool,
    /// Read this folder or bug report instead of /sys/class/power_supply; implies --dry-run
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, settings_args: &SettingsArgs, uptime: Uptime) -> Result<()> {
        let Self { theme, display, dry_run, sysfs } = self;
        let hardware = sysfs_arg::select_hardware(sysfs.as_deref(), dry_run);
        hardware.start_log();
        let (settings, diagnostics) = settings_args.load();
        theme_selection::log_diagnostics(&diagnostics);
        heartbeat::run(RunOptions { theme, display, sysfs }, &settings, hardware, uptime)
    }
}
