use std::path::PathBuf;

use anyhow::Result;

use super::{settings_args::SettingsArgs, sysfs_arg};
use crate::linux::{
    Uptime,
    display::DisplaySpec,
    heartbeat::{self, RunOptions},
    theme_selection,
};

/// Be the charger: animate the level, boot on a long press, power off when unplugged
///
/// This really suspends, reboots and powers off the machine. On a desktop use `preview`, or --dry-run.
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the installed theme, else the built-in one]
    #[arg(long)]
    theme: Option<PathBuf>,
    /// auto, drm[:PATH], drm-legacy[:PATH], fbdev[:PATH], memory:WxH[:FILE] or none
    #[arg(long, value_name = "D", default_value = "auto")]
    display: DisplaySpec,
    /// Print the timeline, and only log suspend, reboot, power-off, backlight and LEDs
    #[arg(long)]
    dry_run: bool,
    /// A stand-in for /sys/class/power_supply: a folder, or a report; implies --dry-run
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, config: &SettingsArgs, uptime: Uptime) -> Result<()> {
        let Self { theme, display, dry_run, sysfs } = self;
        let hardware = sysfs_arg::hardware(sysfs.as_deref(), dry_run);
        hardware.start_log();
        let (settings, faults) = config.load();
        theme_selection::log_diagnostics(&faults);
        heartbeat::run(RunOptions { theme, display, sysfs }, &settings, hardware, uptime)
    }
}
