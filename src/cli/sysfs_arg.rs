//! What `--sysfs` names.

use std::path::Path;

use anyhow::{Context, Result};

use crate::linux::bug_report::BugReport;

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
