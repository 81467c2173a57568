//! The ways in which drivers let the charge be stopped.

use std::path::{Path, PathBuf};

use crate::{
    engine::charger::{ChargeMode, HYSTERESIS},
    linux::sysfs,
};

const START_THRESHOLD: &str = "charge_control_start_threshold";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChargeControl {
    /// In a battery's folder.
    pub file: &'static str,
    /// `None` for the threshold, which the hardware keeps by itself.
    pub switch: Option<Switch>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Switch {
    pub on: &'static str,
    pub off: &'static str,
}

/// What a file is to hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttrValue {
    pub path: PathBuf,
    pub value: String,
}

impl ChargeControl {
    /// The best first. `input_suspend` is not among them, since it always cuts the input.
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

    /// Those that all of `batteries` let us write.
    pub fn available(batteries: &[PathBuf]) -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(move |means| {
            !batteries.is_empty() && batteries.iter().all(|battery| means.is_available(battery))
        })
    }

    fn is_available(self, battery: &Path) -> bool {
        let path = battery.join(self.file);
        let lacks = |switch: Switch| {
            let choices = sysfs::read_attribute(&path).unwrap_or_default();
            sysfs::selected_choice(&choices).is_some() && !choices.contains(switch.off)
        };
        sysfs::write_error(&path).is_none() && !self.switch.is_some_and(lacks)
    }

    /// What its own file is to hold for `flow`. `None` is whatever it did before.
    pub fn value_for(self, battery: &Path, flow: ChargeMode) -> Option<AttrValue> {
        let value = match (self.switch, flow) {
            (None, ChargeMode::LimitedTo(limit) | ChargeMode::StoppedAt(limit)) => {
                limit.to_string()
            }
            (Some(switch), ChargeMode::StoppedAt(_)) => switch.off.to_owned(),
            (_, ChargeMode::Unlimited | ChargeMode::LimitedTo(_)) => return None,
        };
        Some(AttrValue { path: battery.join(self.file), value })
    }

    /// The start threshold that goes with an end threshold, if the driver has one.
    pub fn start_threshold_for(self, battery: &Path, flow: ChargeMode) -> Option<AttrValue> {
        let (None, ChargeMode::LimitedTo(limit) | ChargeMode::StoppedAt(limit)) =
            (self.switch, flow)
        else {
            return None;
        };
        let path = battery.join(START_THRESHOLD);
        let value = limit.minus(HYSTERESIS).to_string();
        sysfs::write_error(&path).is_none().then_some(AttrValue { path, value })
    }
}

/// What `path` holds; of a list of choices, the one in force.
pub fn read(path: &Path) -> std::io::Result<String> {
    let text = sysfs::read_attribute(path)?;
    Ok(sysfs::selected_choice(&text).unwrap_or(&text).to_owned())
}
