//! Reads `/sys/class/switch/invalid_charger`, with which Android kernels report an unsupported charger.

use std::path::{Path, PathBuf};

use crate::linux::sysfs;

/// Returns the switch's sysfs folder. The path is relative to `power_supply_dir`, so it follows `--sysfs`.
pub fn switch_folder(power_supply_dir: &Path) -> PathBuf {
    power_supply_dir.join("../switch/invalid_charger")
}

pub fn is_charger_invalid(power_supply_dir: &Path) -> bool {
    let state = sysfs::read_attribute(&switch_folder(power_supply_dir).join("state"));
    state.is_ok_and(|state| state.parse().is_ok_and(|state: i32| state != 0))
}
