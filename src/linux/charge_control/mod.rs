//! Stopping the charge, by the best means that works, and putting back what was there.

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

/// A charger's own logic may undo a write before it is read back, but hardly this often in a row.
const MAX_MISMATCHES: u8 = 3;

pub struct ChargeController {
    writer: Box<dyn ChargeWriter>,
    batteries: Vec<PathBuf>,
    disabled: Vec<ChargeControl>,
    active: Option<ChargeControl>,
    charge_mode: ChargeMode,
    /// Writes in a row that a switch did not keep.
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
        self.active.map(|means| {
            means.switch.map_or(ChargeControlKind::Threshold, |_| ChargeControlKind::Switch)
        })
    }

    /// Whether the limit holds only if we are there to switch in time.
    pub fn needs_polling(&self) -> bool {
        self.charge_mode != ChargeMode::Unlimited && self.kind() == Some(ChargeControlKind::Switch)
    }

    /// For each reading: drivers come late, and some reset their files when the cable moves.
    /// Returns whether the reading is out of date.
    pub fn sync(&mut self, batteries: Vec<PathBuf>) -> bool {
        let before = self.active;
        let are_new = batteries != self.batteries;
        if are_new {
            self.writer.enable_charging(&batteries);
            self.batteries = batteries;
        }
        if are_new || self.active.is_none() {
            self.choose();
        }
        self.apply();
        are_new || self.active != before
    }

    pub fn set(&mut self, flow: ChargeMode) {
        self.charge_mode = flow;
        self.apply();
    }

    /// Goes on to the next means, if there is one.
    pub fn disable_active(&mut self, why: &str) {
        self.active.inspect(|means| log::warn!("giving up {}: {why}", means.file));
        self.disabled.extend(self.active);
        self.mismatches = 0;
        self.restore();
        self.choose();
    }

    /// Until the next reading, should there be one.
    pub fn restore(&mut self) {
        self.writer.restore();
    }

    fn choose(&mut self) {
        self.active =
            ChargeControl::available(&self.batteries).find(|means| !self.disabled.contains(means));
        match self.active {
            Some(means) => log::info!("charge limit: by {}", means.file),
            None if self.batteries.is_empty() => {}
            None => {
                denial_cache::warn_once("no means to keep `charge_limit`, so it charges on".into())
            }
        }
    }

    fn apply(&mut self) {
        while let Some(control) = self.active {
            let Err(error) = self.write_all(control) else {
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

    fn write_all(&mut self, control: ChargeControl) -> io::Result<()> {
        for battery in &self.batteries {
            self.writer.write(battery, control, self.charge_mode)?;
        }
        Ok(())
    }
}

/// Unlike a chip that is busy, or a bus that is not yet awake.
fn is_permanent(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, NotFound, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | NotFound | PermissionDenied | Unsupported)
}
