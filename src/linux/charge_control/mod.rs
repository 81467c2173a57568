//! Stopping the charge, by the best means that works, and putting back what was there.

mod attributes;
mod saved_attrs;

use std::{
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use attributes::AttrValue;
pub use attributes::ChargeControl;
use saved_attrs::SavedAttrs;

use super::{Mode, denial_cache, sysfs};
use crate::engine::charger::{ChargeControlKind, ChargeMode};

/// A charger's own logic may undo a write before it is read back, but hardly this often in a row.
const MAX_MISMATCHES: u8 = 3;

pub struct ChargeController {
    mode: Mode,
    batteries: Vec<PathBuf>,
    disabled: Vec<ChargeControl>,
    active: Option<ChargeControl>,
    charge_mode: ChargeMode,
    /// Writes in a row that a switch did not keep.
    mismatches: u8,
    saved: SavedAttrs,
}

impl ChargeController {
    /// Puts back what a killed run has left.
    pub fn new(mode: Mode) -> Self {
        let mut owed = if mode == Mode::Real { SavedAttrs::load() } else { SavedAttrs::default() };
        owed.restore();
        Self {
            mode,
            batteries: Vec::new(),
            disabled: Vec::new(),
            active: None,
            charge_mode: ChargeMode::Unlimited,
            mismatches: 0,
            saved: owed,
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
            self.set_batteries(batteries);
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
        self.saved.restore();
    }

    /// Switches on what is off: some chips keep a switch through a reboot, which the note does not outlast.
    pub fn set_batteries(&mut self, batteries: Vec<PathBuf>) {
        self.batteries = batteries;
        for means in ChargeControl::ALL.into_iter().filter(|_| self.mode == Mode::Real) {
            let Some(switch) = means.switch else { continue };
            for path in self.batteries.iter().map(|battery| battery.join(means.file)) {
                if attributes::read(&path).is_ok_and(|value| value == switch.off) {
                    self.saved.add(AttrValue { path, value: switch.on.into() });
                }
            }
        }
        self.restore();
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
        while let Some(means) = self.active.filter(|_| self.mode == Mode::Real) {
            let batteries = self.batteries.clone();
            match batteries.iter().try_for_each(|battery| self.apply_to(battery, means)) {
                Err(error) if is_permanent(&error) => self.disable_active(&error.to_string()),
                Err(error) => {
                    return denial_cache::warn_once(format!("cannot set {}: {error}", means.file));
                }
                Ok(()) => {
                    self.mismatches = 0;
                    return;
                }
            }
        }
        self.restore();
    }

    fn apply_to(&mut self, battery: &Path, means: ChargeControl) -> io::Result<()> {
        let Some(setting) = means.value_for(battery, self.charge_mode) else {
            self.restore();
            return Ok(());
        };
        // Each write makes a uevent, and so another reading.
        if attributes::read(&setting.path)? == setting.value {
            return Ok(());
        }
        let companion = means.start_threshold_for(battery, self.charge_mode);
        for AttrValue { path, .. } in companion.iter().chain([&setting]) {
            let on = means.switch.map(|switch| Ok(switch.on.to_owned()));
            let value = on.unwrap_or_else(|| attributes::read(path))?;
            self.saved.add(AttrValue { path: path.clone(), value });
        }
        let write = |AttrValue { path, value }: &AttrValue| sysfs::write_attribute(path, value);
        // Start must stay below end, so which goes first depends on where they were.
        let companion_is_left = companion.filter(|companion| write(companion).is_err());
        write(&setting)?;
        let _ = companion_is_left.as_ref().map(write);

        let kept = attributes::read(&setting.path)?;
        if kept != setting.value {
            let why = format!("it keeps {kept} when given {}", setting.value);
            self.mismatches += 1;
            let may_pass = means.switch.is_some() && self.mismatches < MAX_MISMATCHES;
            let kind = if may_pass { ErrorKind::Other } else { ErrorKind::InvalidInput };
            return Err(io::Error::new(kind, why));
        }
        log::info!("put {kept} in {}", setting.path.display());
        Ok(())
    }
}

impl Drop for ChargeController {
    fn drop(&mut self) {
        self.restore();
    }
}

/// Unlike a chip that is busy, or a bus that is not yet awake.
fn is_permanent(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, NotFound, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | NotFound | PermissionDenied | Unsupported)
}
