//! The sysfs attributes with which battery drivers allow charging to be stopped.

use std::path::{Path, PathBuf};

use crate::{
    engine::charger::{ChargeMode, HYSTERESIS},
    linux::sysfs,
};

const START_THRESHOLD: &str = "charge_control_start_threshold";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChargeControl {
    /// The name of the attribute in the battery's sysfs folder.
    pub file: &'static str,
    /// This is `None` if the attribute is a level threshold, which the hardware enforces by itself.
    pub switch: Option<Switch>,
}

/// The attribute values that turn charging on and off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switch {
    pub on: &'static str,
    pub off: &'static str,
}

/// A value to write to a sysfs attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrValue {
    pub path: PathBuf,
    pub value: String,
}

impl ChargeControl {
    /// All controls, in order of preference. `input_suspend` is not used, because it always disconnects the
    /// charger's input instead of only stopping the charge.
    pub const ALL: [Self; 5] = [
        Self { file: "charge_control_end_threshold", switch: None },
        Self::switch("charge_behaviour", "auto", "inhibit-charge"),
        Self::switch("battery_charging_enabled", "1", "0"),
        Self::switch("charging_enabled", "1", "0"),
        Self::switch("batt_slate_mode", "0", "1"),
    ];

    const fn switch(file: &'static str, on: &'static str, off: &'static str) -> Self {
        Self { file, switch: Some(Switch { on, off }) }
    }

    /// Returns the controls that are writable on all of `batteries`, in order of preference.
    pub fn available(batteries: &[PathBuf]) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |control| {
            !batteries.is_empty() && batteries.iter().all(|battery| control.is_available(battery))
        })
    }

    fn is_available(self, battery: &Path) -> bool {
        let path = battery.join(self.file);
        if sysfs::unwritable_reason(&path).is_some() {
            return false;
        }
        let Some(switch) = self.switch else { return true };
        // If the file lists its choices, as in `[auto] inhibit-charge`, the "off" value must be one of them.
        let text = sysfs::read_attribute(&path).unwrap_or_default();
        sysfs::selected_choice(&text).is_none() || text.contains(switch.off)
    }

    /// Returns the value to write to this control for `mode`, or `None` if it should have its original value.
    pub fn value_for(self, battery: &Path, mode: ChargeMode) -> Option<AttrValue> {
        let value = match (self.switch, mode) {
            (None, ChargeMode::LimitedTo(limit) | ChargeMode::StoppedAt(limit)) => {
                limit.to_string()
            }
            (Some(switch), ChargeMode::StoppedAt(_)) => switch.off.to_owned(),
            (_, ChargeMode::Unlimited | ChargeMode::LimitedTo(_)) => return None,
        };
        Some(AttrValue { path: battery.join(self.file), value })
    }

    /// Returns the start threshold to write with the end threshold, if the driver has a writable one.
    pub fn start_threshold_for(self, battery: &Path, mode: ChargeMode) -> Option<AttrValue> {
        let (ChargeMode::LimitedTo(limit) | ChargeMode::StoppedAt(limit)) = mode else {
            return None;
        };
        let path = battery.join(START_THRESHOLD);
        if self.switch.is_some() || sysfs::unwritable_reason(&path).is_some() {
            return None;
        }
        Some(AttrValue { path, value: limit.minus(HYSTERESIS).to_string() })
    }
}

/// Reads an attribute. If it lists choices, as in `[auto] inhibit-charge`, only the selected one is returned.
pub fn read(path: &Path) -> std::io::Result<String> {
    let text = sysfs::read_attribute(path)?;
    Ok(sysfs::selected_choice(&text).unwrap_or(&text).to_owned())
}
