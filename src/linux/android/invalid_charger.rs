//! Android's `invalid_charger` switch.

use std::path::{Path, PathBuf};

use crate::linux::sysfs;

/// The switch's folder lies beside that of the supplies.
pub fn folder(supplies: &Path) -> PathBuf {
    supplies.join("../switch/invalid_charger")
}

pub fn is_charger_invalid(supplies: &Path) -> bool {
    let state = sysfs::read_attribute(&folder(supplies).join("state"));
    state.is_ok_and(|state| state.parse().is_ok_and(|state: i32| state != 0))
}
