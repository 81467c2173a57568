//! The options of a self-test.

use std::{path::PathBuf, time::Duration};

use crate::linux::{display::DisplaySpec, hardware::Hardware};

pub struct Options {
    pub is_unattended: bool,
    pub may_suspend: bool,
    pub display: DisplaySpec,
    pub hardware: &'static dyn Hardware,
    /// A folder or bug report to read instead of `/sys/class/power_supply`.
    pub sysfs: Option<PathBuf>,
}

impl Options {
    /// Returns the time after which the command has ended, whatever the device and its owner do.
    pub fn time_limit(&self) -> Duration {
        Duration::from_secs(if self.is_unattended { 30 } else { 180 })
    }
}
