//! The `detect` command, which tells start scripts whether the device was started for charging.

use std::{
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
};

use anyhow::Result;

use super::{output::print_stderr, sysfs_arg};
use crate::{
    engine::diagnostic::Escaped,
    host::config::Settings,
    linux::{
        boot_reason::{BootDetection, DRIVER_TIMEOUT},
        power_supply::SupplySource,
    },
};

/// Exit with 0 if the device was started for charging, and with 1 otherwise
///
/// Checks the boot markers that bootloaders set, such as androidboot.mode=charger, and prints the one found.
/// The `boot_markers` and `hold_below_level` settings add more conditions.
#[derive(clap::Args)]
pub struct Args {
    /// Read this folder or bug report instead of /sys/class/power_supply
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, settings: &Settings) -> Result<ExitCode> {
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let BootDetection { reason, warnings: notes } =
            BootDetection::detect(settings, &SupplySource::new(self.sysfs), DRIVER_TIMEOUT);
        for note in &notes {
            print_stderr(format_args!("offcharge: {}", Escaped(note)));
        }
        let Some(reason) = reason else { return Ok(ExitCode::FAILURE) };
        let _ = writeln!(io::stdout(), "{reason}");
        Ok(ExitCode::SUCCESS)
    }
}
