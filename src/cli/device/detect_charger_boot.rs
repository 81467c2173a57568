//! The `detect` command, which tells start scripts whether the device was started for charging.

use std::{
    io::{self, Write},
    path::PathBuf,
    process::ExitCode,
    time::Duration,
};

use anyhow::{Result, bail};

use super::sysfs_arg;
use crate::{
    cli::output::print_stderr,
    engine::diagnostic::Escaped,
    host::config::Settings,
    linux::{
        boot_reason::{BootDetection, DRIVER_TIMEOUT},
        power_supply::SupplySource,
        stuck_exit,
    },
};

/// The boot continues normally if the drivers have not answered after this long.
const TIMEOUT: Duration = Duration::from_secs(30);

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
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let source = SupplySource::new(self.sysfs);
        match stuck_exit::run_in_child(TIMEOUT, || detect_and_print(settings, &source)) {
            Some(true) => Ok(ExitCode::SUCCESS),
            Some(false) => Ok(ExitCode::FAILURE),
            None => bail!("the detection did not finish, so this does not count as a charger boot"),
        }
    }
}

/// Returns true if this is a charger boot.
fn detect_and_print(settings: &Settings, source: &SupplySource) -> bool {
    let BootDetection { reason, warnings } =
        BootDetection::detect(settings, source, DRIVER_TIMEOUT);
    for warning in &warnings {
        print_stderr(format_args!("offcharge: {}", Escaped(warning)));
    }
    let Some(reason) = reason else { return false };
    let _ = writeln!(io::stdout(), "{reason}");
    true
}
