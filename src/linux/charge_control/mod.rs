//! Enforces the charge limit with the best charge control that works, and restores the original values.
//!
//! A charge control is a sysfs attribute that can stop charging: a threshold or an on/off switch.

mod attributes;
mod saved_attrs;
mod writer;

use std::{
    io::{self, ErrorKind},
    path::PathBuf,
};

pub use attributes::ChargeControl;
pub use writer::{ChargeWriter, SysfsChargeWriter};

use super::denial_cache;
use crate::engine::charger::{ChargeControlKind, ChargeMode};

/// A charging switch counts as broken after this many consecutive writes that read back differently. One
/// mismatch is not enough, because the charger's own logic may undo a write before it is read back.
const MAX_MISMATCHES: u8 = 3;

pub struct ChargeController {
    writer: Box<dyn ChargeWriter>,
    batteries: Vec<PathBuf>,
    /// The charge controls (sysfs attributes) that did not work and are not tried again.
    disabled: Vec<ChargeControl>,
    active: Option<ChargeControl>,
    charge_mode: ChargeMode,
    /// The number of consecutive writes after which the sysfs charging switch read back a different value.
    mismatches: u8,
}

impl ChargeController {
    pub fn new(writer: Box<dyn ChargeWriter>) -> Self {
        Self {
            writer,
            batteries: Vec::new(),
            disabled: Vec::new(),
            active: None,
            charge_mode: ChargeMode::Unlimited,
            mismatches: 0,
        }
    }

    pub fn kind(&self) -> Option<ChargeControlKind> {
        match self.active?.switch {
            Some(_) => Some(ChargeControlKind::Switch),
            None => Some(ChargeControlKind::Threshold),
        }
    }

    /// Returns true if the limit works only while this program polls the level and switches charging in time.
    pub fn needs_polling(&self) -> bool {
        self.charge_mode != ChargeMode::Unlimited && self.kind() == Some(ChargeControlKind::Switch)
    }

    /// Selects a charge control if needed, and applies the charge mode again. Call this after each reading,
    /// because drivers may load late, and some reset their attributes when the cable is plugged or unplugged.
    ///
    /// Returns true if the batteries or the active control changed, which makes that reading out of date.
    pub fn sync(&mut self, batteries: Vec<PathBuf>) -> bool {
        let previous_control = self.active;
        let batteries_changed = batteries != self.batteries;
        if batteries_changed {
            self.writer.enable_charging(&batteries);
            self.batteries = batteries;
        }
        if batteries_changed || self.active.is_none() {
            self.select_control();
        }
        self.apply();
        batteries_changed || self.active != previous_control
    }

    pub fn set_mode(&mut self, mode: ChargeMode) {
        self.charge_mode = mode;
        self.apply();
    }

    /// Stops using the active charge control, and selects the next available one, if there is one.
    pub fn disable_active(&mut self, reason: &str) {
        if let Some(control) = self.active {
            log::warn!("charge limit: stopped using {}: {reason}", control.file);
            self.disabled.push(control);
        }
        self.mismatches = 0;
        self.restore();
        self.select_control();
    }

    /// Restores the original attribute values. The next call to `sync` applies the charge mode again.
    pub fn restore(&mut self) {
        self.writer.restore();
    }

    fn select_control(&mut self) {
        self.active = ChargeControl::available(&self.batteries)
            .find(|control| !self.disabled.contains(control));
        match self.active {
            Some(control) => log::info!("charge limit: using {}", control.file),
            None if self.batteries.is_empty() => {}
            None => denial_cache::warn_once(
                "`charge_limit` is ignored: the battery has no usable charge control".into(),
            ),
        }
    }

    /// Writes the charge mode to the active control. If that control is broken, the next one is tried.
    fn apply(&mut self) {
        while let Some(control) = self.active {
            let Err(error) = self.write_to_batteries(control) else {
                self.mismatches = 0;
                return;
            };
            let mut is_broken = is_permanent(&error);
            if error.kind() == ErrorKind::InvalidData {
                self.mismatches += 1;
                is_broken = control.switch.is_none() || self.mismatches >= MAX_MISMATCHES;
            }
            if !is_broken {
                denial_cache::warn_once(format!("cannot set {}: {error}", control.file));
                return;
            }
            self.disable_active(&error.to_string());
        }
        self.restore();
    }

    fn write_to_batteries(&mut self, control: ChargeControl) -> io::Result<()> {
        for battery in &self.batteries {
            self.writer.write(battery, control, self.charge_mode)?;
        }
        Ok(())
    }
}

/// Returns true if retrying cannot help. A busy chip or a suspended bus causes only temporary errors.
fn is_permanent(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, NotFound, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | NotFound | PermissionDenied | Unsupported)
}
