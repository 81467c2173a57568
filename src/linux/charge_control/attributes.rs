//! The sysfs attributes with which battery drivers allow charging to be stopped.

use std::{
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use nix::libc::{EACCES, ENODATA};

use crate::{
    engine::charger::{ChargeMode, HYSTERESIS, Level},
    host::config::ChargeSwitch,
    linux::{state_file::AttrValue, sysfs},
};

pub const END_THRESHOLD: &str = "charge_control_end_threshold";
const START_THRESHOLD: &str = "charge_control_start_threshold";
/// The end threshold that does not limit charging.
pub const NO_LIMIT: Level = Level::FULL;
/// Kernels turn this switch off themselves while a charge pump charges the battery. They also turn it on at
/// each boot.
pub const KERNEL_MANAGED_SWITCH: &str = "battery_charging_enabled";
/// The file name, the "on" value and the "off" value of each known switch, in order of preference.
/// `input_suspend` and Samsung's `batt_slate_mode` are not used, because they always cut the input power.
const SWITCHES: [[&str; 3]; 3] = [
    ["charge_behaviour", "auto", "inhibit-charge"],
    [KERNEL_MANAGED_SWITCH, "1", "0"],
    ["charging_enabled", "1", "0"],
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ChargeControl {
    /// A level at which the hardware stops charging by itself.
    Threshold,
    Switch(ChargeSwitch),
}

impl ChargeControl {
    /// Returns all controls, in order of preference. `board_switch` is the `charge_switch` setting.
    pub fn all(board_switch: Option<&ChargeSwitch>) -> Vec<Self> {
        let mut controls = Vec::from_iter(board_switch.cloned().map(Self::Switch));
        controls.push(Self::Threshold);
        for [file, on, off] in SWITCHES {
            controls.push(Self::Switch(ChargeSwitch {
                file: file.into(),
                on: on.into(),
                off: off.into(),
            }));
        }
        controls
    }

    /// Returns the name of the attribute in the battery's sysfs folder, or an absolute path.
    pub fn file(&self) -> &str {
        match self {
            Self::Threshold => END_THRESHOLD,
            Self::Switch(switch) => &switch.file,
        }
    }

    /// Returns true if this control is writable on all of `batteries`.
    pub fn is_available(&self, batteries: &[PathBuf]) -> bool {
        !batteries.is_empty() && batteries.iter().all(|battery| self.is_available_on(battery))
    }

    fn is_available_on(&self, battery: &Path) -> bool {
        let path = battery.join(self.file());
        if sysfs::unwritable_reason(&path).is_some() {
            return false;
        }
        let Self::Switch(switch) = self else { return true };
        // If the file lists its choices, as in `[auto] inhibit-charge`, the "off" value must be one of them.
        let text = sysfs::read_or_empty(path);
        sysfs::selected_choice(&text).is_none() || text.contains(&switch.off)
    }

    /// Returns the value to write to this control for `mode`, or `None` if it should have its original value.
    pub fn value_for(&self, battery: &Path, mode: ChargeMode) -> Option<AttrValue> {
        let value = match (self, mode) {
            (Self::Threshold, ChargeMode::LimitedTo(limit) | ChargeMode::StoppedAt(limit)) => {
                limit.to_string()
            }
            (Self::Switch(switch), ChargeMode::StoppedAt(_)) => switch.off.clone(),
            (_, ChargeMode::Unlimited | ChargeMode::LimitedTo(_)) => return None,
        };
        Some(AttrValue { path: battery.join(self.file()), value })
    }

    /// Returns the start threshold to write with the end threshold, if the driver has a writable one.
    pub fn start_threshold_for(&self, battery: &Path, mode: ChargeMode) -> Option<AttrValue> {
        let (Self::Threshold, ChargeMode::LimitedTo(limit) | ChargeMode::StoppedAt(limit)) =
            (self, mode)
        else {
            return None;
        };
        let path = battery.join(START_THRESHOLD);
        if sysfs::unwritable_reason(&path).is_some() {
            return None;
        }
        Some(AttrValue { path, value: limit.minus(HYSTERESIS).to_string() })
    }
}

/// Reads an attribute. If it lists choices, as in `[auto] inhibit-charge`, only the selected one is returned.
///
/// Returns `None` if the attribute is write-only, or if its driver does not know the value before the first
/// write, as with `asus-wmi`.
pub fn read(path: &Path) -> io::Result<Option<String>> {
    match sysfs::read_attribute(path) {
        Ok(text) => Ok(Some(sysfs::selected_choice(&text).unwrap_or(&text).to_owned())),
        Err(error) if matches!(error.raw_os_error(), Some(ENODATA | EACCES)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Reads a written value back. The error kind is `InvalidData` if the attribute has a different value.
pub fn verify(AttrValue { path, value }: &AttrValue) -> io::Result<()> {
    match read(path)? {
        Some(actual) if actual != *value => Err(io::Error::new(
            ErrorKind::InvalidData,
            format!("wrote {value}, but read back {actual}"),
        )),
        _ => Ok(()),
    }
}
