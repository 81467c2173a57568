//! Writes the sysfs attributes that stop charging, and restores their original values.

use std::{
    io,
    path::{Path, PathBuf},
};

use super::{
    attributes::{self, ChargeControl, KERNEL_MANAGED_SWITCH, NO_LIMIT},
    saved_attrs::SavedAttrs,
};
use crate::{
    engine::charger::{ChargeMode, HYSTERESIS},
    linux::{
        state_file::{AttrValue, StateFile},
        sysfs,
    },
};

pub trait ChargeWriter: Send {
    /// Sets `control` for `mode`. The error kind is `InvalidData` if a different value is read back.
    fn write(
        &mut self,
        battery: &Path,
        control: &ChargeControl,
        mode: ChargeMode,
    ) -> io::Result<()>;

    /// Turns on each switch among `controls` that an earlier run may have left off.
    ///
    /// Some chips keep a switch off through a reboot, while the saved values in `/run` are lost.
    fn enable_charging(&mut self, batteries: &[PathBuf], controls: &[ChargeControl]);

    /// Restores every attribute that this run, or a killed one, has changed.
    fn restore(&mut self);
}

/// The writer for real hardware.
pub struct SysfsChargeWriter {
    saved: SavedAttrs,
    /// The values that were written since the last restore. They are used for attributes that cannot be read.
    written: Vec<AttrValue>,
}

impl SysfsChargeWriter {
    pub fn new() -> Self {
        Self { saved: SavedAttrs::load(), written: Vec::new() }
    }

    /// Saves the value to which the start threshold at `path` is restored. `end` is the original end threshold.
    fn save_start_threshold(&mut self, path: &Path, end: Option<&str>) -> io::Result<()> {
        // If no thresholds are set, `qcom_battmgr` reports 0 for both. Writing 0 back would make it resume
        // charging only below 50 %.
        let are_unset = matches!(end, None | Some("0"));
        let value = match attributes::read(path)? {
            Some(value) if value != "0" || !are_unset => value,
            _ => NO_LIMIT.minus(HYSTERESIS).to_string(),
        };
        self.saved.add(AttrValue { path: path.to_owned(), value });
        Ok(())
    }
}

impl ChargeWriter for SysfsChargeWriter {
    fn write(
        &mut self,
        battery: &Path,
        control: &ChargeControl,
        mode: ChargeMode,
    ) -> io::Result<()> {
        let Some(wanted) = control.value_for(battery, mode) else {
            self.restore();
            return Ok(());
        };
        // Skip a redundant write: each write causes a uevent and so another reading, which would write again.
        let current = attributes::read(&wanted.path)?;
        let is_already_set = match &current {
            Some(value) => *value == wanted.value,
            None => self.written.contains(&wanted),
        };
        if is_already_set {
            return Ok(());
        }
        let mut start_threshold = control.start_threshold_for(battery, mode);
        if let Some(start) = &start_threshold {
            self.save_start_threshold(&start.path, current.as_deref())?;
        }
        let original = match control {
            ChargeControl::Threshold => current.unwrap_or_else(|| NO_LIMIT.to_string()),
            ChargeControl::Switch(switch) => switch.on.clone(),
        };
        self.saved.add(AttrValue { path: wanted.path.clone(), value: original });

        // The start threshold must stay below the end threshold. If the driver rejects the new
        // start threshold now, it is written again after the end threshold.
        if let Some(start) = &start_threshold
            && sysfs::write_attribute(&start.path, &start.value).is_ok()
        {
            start_threshold = None;
        }
        sysfs::write_attribute(&wanted.path, &wanted.value)?;
        if let Some(start) = &start_threshold {
            let _ = sysfs::write_attribute(&start.path, &start.value);
        }
        attributes::verify(&wanted)?;
        log::info!("set {} to {}", wanted.path.display(), wanted.value);
        if !self.written.contains(&wanted) {
            self.written.push(wanted);
        }
        Ok(())
    }

    fn enable_charging(&mut self, batteries: &[PathBuf], controls: &[ChargeControl]) {
        for control in controls {
            let ChargeControl::Switch(switch) = control else { continue };
            // This switch does not survive a reboot, so the state file lists it if offcharge turned it off.
            if switch.file == KERNEL_MANAGED_SWITCH && StateFile::CHARGING.can_be_stored() {
                continue;
            }
            for battery in batteries {
                let path = battery.join(&switch.file);
                let is_off =
                    matches!(attributes::read(&path), Ok(Some(value)) if value == switch.off);
                // If the battery charges with the switch off, the kernel has chosen another charger chip.
                if is_off && sysfs::read_or_empty(battery.join("status")) != "Charging" {
                    self.saved.add(AttrValue { path, value: switch.on.clone() });
                }
            }
        }
        self.restore();
    }

    fn restore(&mut self) {
        self.written.clear();
        self.saved.restore();
    }
}
