//! What `--sysfs` names.

use std::path::Path;

use anyhow::{Context, Result};

use crate::linux::{
    bug_report::BugReport,
    hardware::{DryRun, Hardware, RealHardware},
};

/// `--sysfs` implies `--dry-run`, so that a fake battery never powers off the real machine.
pub fn hardware(sysfs: Option<&Path>, dry_run: bool) -> &'static dyn Hardware {
    if dry_run || sysfs.is_some() { &DryRun } else { &RealHardware }
}

pub fn validate(sysfs: Option<&Path>) -> Result<()> {
    let Some(sysfs) = sysfs else { return Ok(()) };
    if sysfs.is_file() {
        return Ok(BugReport::open(sysfs).map(drop)?);
    }
    let listed = sysfs.read_dir().map(drop);
    listed.with_context(|| {
        format!("--sysfs {} must be a folder of supplies, or a report", sysfs.display())
    })
}
