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
use crate::{
    engine::charger::{ChargeControlKind, ChargeMode},
    host::config::ChargeSwitch,
};

/// A charging switch counts as broken after this many consecutive writes that read back differently. One
/// mismatch is not enough, because the charger's own logic may undo a write before it is read back.
const MAX_MISMATCHES: u8 = 3;

pub struct ChargeController {
    writer: Box<dyn ChargeWriter>,
    batteries: Vec<PathBuf>,
    /// The charge controls in order of preference, without those that did not work.
    controls: Vec<ChargeControl>,
    active: Option<ChargeControl>,
    /// The number of consecutive writes after which the sysfs charging switch read back a different value.
    mismatches: u8,
}

impl ChargeController {
    pub fn new(writer: Box<dyn ChargeWriter>, board_switch: Option<&ChargeSwitch>) -> Self {
        let controls = ChargeControl::all(board_switch);
        Self { writer, batteries: Vec::new(), controls, active: None, mismatches: 0 }
    }

    pub fn kind(&self) -> Option<ChargeControlKind> {
        match self.active.as_ref()? {
            ChargeControl::Switch(_) => Some(ChargeControlKind::Switch),
            ChargeControl::Threshold => Some(ChargeControlKind::Threshold),
        }
    }

    /// Selects a charge control if needed, and applies `mode`. Call this before each reading, because drivers
    /// may load late, and some reset their attributes when the cable is plugged or unplugged.
    pub fn sync(&mut self, batteries: Vec<PathBuf>, mode: ChargeMode) {
        let batteries_changed = batteries != self.batteries;
        if batteries_changed {
            self.writer.enable_charging(&batteries, &self.controls);
            self.batteries = batteries;
        }
        if batteries_changed || self.active.is_none() {
            self.select_control();
        }
        self.apply(mode);
    }

    /// Stops using the active charge control, and selects the next available one, if there is one.
    pub fn disable_active(&mut self, reason: &str) {
        if let Some(active) = &self.active {
            log::warn!("charge limit: stopped using {}: {reason}", active.file());
            self.controls.retain(|control| control != active);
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
        self.active =
            self.controls.iter().find(|control| control.is_available(&self.batteries)).cloned();
        match &self.active {
            Some(control) => log::info!("charge limit: using {}", control.file()),
            None if self.batteries.is_empty() => {}
            None => denial_cache::warn_once(
                "`charge_limit` is ignored: the battery has no usable charge control".into(),
            ),
        }
    }

    /// Writes `mode` to the active control. If that control is broken, the next one is tried.
    fn apply(&mut self, mode: ChargeMode) {
        while let Some(control) = &self.active {
            let write = |battery: &PathBuf| self.writer.write(battery, control, mode);
            let Err(error) = self.batteries.iter().try_for_each(write) else {
                self.mismatches = 0;
                return;
            };
            // The driver has been unloaded. The control is selected again when it returns.
            if error.kind() == ErrorKind::NotFound {
                self.active = None;
                return;
            }
            let mut is_broken = is_permanent(&error);
            if error.kind() == ErrorKind::InvalidData {
                self.mismatches += 1;
                is_broken =
                    *control == ChargeControl::Threshold || self.mismatches >= MAX_MISMATCHES;
            }
            if !is_broken {
                denial_cache::warn_once(format!("cannot set {}: {error}", control.file()));
                return;
            }
            self.disable_active(&error.to_string());
        }
        self.restore();
    }
}

/// Returns true if retrying cannot help. A busy chip or a suspended bus causes only temporary errors.
fn is_permanent(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
}
