//! The `monitor` command, which prints battery events while the operating system is running.

use std::path::PathBuf;

use anyhow::Result;
use log::LevelFilter;

use super::sysfs_arg;
use crate::{
    cli::settings_args::SettingsArgs,
    linux::{Uptime, logger, monitor},
};

/// Print battery events as JSON lines while the operating system is running
#[derive(clap::Args)]
pub struct Args {
    /// Read this folder or bug report instead of /sys/class/power_supply; implies --dry-run
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
    /// When the battery is empty or overheated, show a warning screen and power off
    #[arg(long)]
    shutdown: bool,
    /// Log the power-off and exit, instead of powering off
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn run(self, settings_args: &SettingsArgs, uptime: Uptime) -> Result<()> {
        logger::start_stderr_log(LevelFilter::Info);
        let settings = settings_args.load_and_report();
        logger::add_file(settings.log_file.clone(), uptime);
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let hardware = sysfs_arg::select_hardware(self.sysfs.as_deref(), self.dry_run);
        let shutdown_hardware = if self.shutdown { Some(hardware) } else { None };
        monitor::run(self.sysfs, shutdown_hardware, &settings, uptime)
    }
}
