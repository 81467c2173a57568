//! Writes the sysfs attributes that stop charging, and restores their original values.

use std::{
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use super::{
    attributes::{self, AttrValue, ChargeControl},
    saved_attrs::SavedAttrs,
};
use crate::{engine::charger::ChargeMode, linux::sysfs};

pub trait ChargeWriter {
    /// Sets `control` for `mode`. The error kind is `InvalidData` if a different value is read back.
    fn write(&mut self, battery: &Path, control: ChargeControl, mode: ChargeMode)
    -> io::Result<()>;

    /// Turns on each charging switch that is off.
    ///
    /// Some chips keep a switch off through a reboot, while the saved values in `/run` are lost.
    fn enable_charging(&mut self, batteries: &[PathBuf]);

    /// Restores every attribute that was changed.
    fn restore(&mut self);
}

/// The writer for real hardware. It restores the changed attributes when it is dropped.
pub struct SysfsChargeWriter {
    saved: SavedAttrs,
}

impl SysfsChargeWriter {
    /// Creates the writer, and restores any attributes that a killed run left changed.
    pub fn new() -> Self {
        let mut saved = SavedAttrs::load();
        saved.restore();
        Self { saved }
    }

    fn save_original(&mut self, path: &Path, control: ChargeControl) -> io::Result<()> {
        let value = match control.switch {
            Some(switch) => switch.on.to_owned(),
            None => attributes::read(path)?,
        };
        self.saved.add(AttrValue { path: path.to_owned(), value });
        Ok(())
    }
}

impl ChargeWriter for SysfsChargeWriter {
    fn write(
        &mut self,
        battery: &Path,
        control: ChargeControl,
        mode: ChargeMode,
    ) -> io::Result<()> {
        let Some(wanted) = control.value_for(battery, mode) else {
            self.restore();
            return Ok(());
        };
        // Skip a redundant write: each write causes a uevent and so another reading, which would write again.
        if attributes::read(&wanted.path)? == wanted.value {
            return Ok(());
        }
        let mut start_threshold = control.start_threshold_for(battery, mode);
        if let Some(start) = &start_threshold {
            self.save_original(&start.path, control)?;
        }
        self.save_original(&wanted.path, control)?;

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

        let read_back = attributes::read(&wanted.path)?;
        if read_back != wanted.value {
            let message = format!("wrote {}, but read back {read_back}", wanted.value);
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        log::info!("set {} to {read_back}", wanted.path.display());
        Ok(())
    }

    fn enable_charging(&mut self, batteries: &[PathBuf]) {
        for control in ChargeControl::ALL {
            let Some(switch) = control.switch else { continue };
            for battery in batteries {
                let path = battery.join(control.file);
                if attributes::read(&path).is_ok_and(|value| value == switch.off) {
                    self.saved.add(AttrValue { path, value: switch.on.into() });
                }
            }
        }
        self.restore();
    }

    fn restore(&mut self) {
        self.saved.restore();
    }
}

impl Drop for SysfsChargeWriter {
    fn drop(&mut self) {
        self.restore();
    }
}
