use std::path::PathBuf;

use anyhow::Result;
use log::LevelFilter;

use super::{settings_args::SettingsArgs, sysfs_arg};
use crate::linux::{Uptime, logger, monitor};

/// Print the battery's events on a running system, as JSON lines
#[derive(clap::Args)]
pub struct Args {
    /// A stand-in for /sys/class/power_supply: a folder, or a report; implies --dry-run
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
    /// When the battery is empty or overheated, show why and power off
    #[arg(long)]
    shutdown: bool,
    /// Only log the power-off, and exit
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub(super) fn run(self, config: &SettingsArgs, uptime: Uptime) -> Result<()> {
        logger::to_standard_error(LevelFilter::Info);
        let settings = config.settings()?;
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let hardware = sysfs_arg::hardware(self.sysfs.as_deref(), self.dry_run);
        let shutdown = if self.shutdown { Some(hardware) } else { None };
        monitor::run(self.sysfs, shutdown, &settings, uptime)
    }
}
