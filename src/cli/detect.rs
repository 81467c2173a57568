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

/// Exit with 0 if this boot was for charging, else with 1
///
/// It goes by the markers that bootloaders leave, and prints the one that it found.
/// The `boot_markers` and `hold_below_level` settings add more.
#[derive(clap::Args)]
pub struct Args {
    /// A stand-in for /sys/class/power_supply: a folder, or a report
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
}

impl Args {
    pub(super) fn run(self, settings: &Settings) -> Result<ExitCode> {
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let BootDetection { reason, notes } =
            BootDetection::detect(settings, &SupplySource::new(self.sysfs), DRIVER_TIMEOUT);
        notes.iter().for_each(|note| print_stderr(format_args!("offcharge: {}", Escaped(note))));
        let Some(reason) = reason else { return Ok(ExitCode::FAILURE) };
        let _ = writeln!(io::stdout(), "{reason}");
        Ok(ExitCode::SUCCESS)
    }
}
