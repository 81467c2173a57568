//! Handles the `--sysfs` option, which replaces `/sys/class/power_supply` with a folder or a bug report.

use std::path::Path;

use anyhow::{Context, Result};

use crate::linux::{
    bug_report::BugReport,
    hardware::{DryRun, Hardware, RealHardware},
};

/// `--sysfs` implies `--dry-run`, so that a fake battery never powers off the real machine.
pub fn select_hardware(sysfs: Option<&Path>, dry_run: bool) -> &'static dyn Hardware {
    if dry_run || sysfs.is_some() { &DryRun } else { &RealHardware }
}

/// Fails unless the `--sysfs` path, if there is one, is a valid bug report or a readable folder.
pub fn validate(sysfs: Option<&Path>) -> Result<()> {
    let Some(sysfs) = sysfs else { return Ok(()) };
    if sysfs.is_file() {
        BugReport::open(sysfs)?;
    } else {
        sysfs.read_dir().with_context(|| {
            format!(
                "--sysfs {} must be a folder of power supplies, or a bug report",
                sysfs.display()
            )
        })?;
    }
    Ok(())
}
