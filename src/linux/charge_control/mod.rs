//! Stopping the charge, by the best means that works, and putting back what was there.

mod attributes;
mod saved_attrs;

use std::{
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

pub use attributes::Means;
use attributes::Setting;
use saved_attrs::Owed;

use super::{Mode, denial_cache, sysfs};
use crate::engine::charger::{Control, Flow};

/// A charger's own logic may undo a write before it is read back, but hardly this often in a row.
const MOST_SLIPS: u8 = 3;

pub struct Charging {
    mode: Mode,
    batteries: Vec<PathBuf>,
    given_up: Vec<Means>,
    means: Option<Means>,
    flow: Flow,
    /// Writes in a row that a switch did not keep.
    slips: u8,
    owed: Owed,
}

impl Charging {
    /// Puts back what a killed run has left.
    pub fn new(mode: Mode) -> Self {
        let mut owed = if mode == Mode::Real { Owed::from_note() } else { Owed::default() };
        owed.settle();
        Self {
            mode,
            batteries: Vec::new(),
            given_up: Vec::new(),
            means: None,
            flow: Flow::Free,
            slips: 0,
            owed,
        }
    }

    pub fn control(&self) -> Option<Control> {
        self.means.map(|means| means.switch.map_or(Control::Threshold, |_| Control::Switch))
    }

    /// Whether the limit holds only if we are there to switch in time.
    pub fn needs_watching(&self) -> bool {
        self.flow != Flow::Free && self.control() == Some(Control::Switch)
    }

    /// For each reading: drivers come late, and some reset their files when the cable moves.
    /// Returns whether the reading is out of date.
    pub fn follow(&mut self, batteries: Vec<PathBuf>) -> bool {
        let before = self.means;
        let are_new = batteries != self.batteries;
        if are_new {
            self.adopt(batteries);
        }
        if are_new || self.means.is_none() {
            self.choose();
        }
        self.apply();
        are_new || self.means != before
    }

    pub fn set(&mut self, flow: Flow) {
        self.flow = flow;
        self.apply();
    }

    /// Goes on to the next means, if there is one.
    pub fn give_up(&mut self, why: &str) {
        self.means.inspect(|means| log::warn!("giving up {}: {why}", means.file));
        self.given_up.extend(self.means);
        self.slips = 0;
        self.release();
        self.choose();
    }

    /// Until the next reading, should there be one.
    pub fn release(&mut self) {
        self.owed.settle();
    }

    /// Switches on what is off: some chips keep a switch through a reboot, which the note does not outlast.
    pub fn adopt(&mut self, batteries: Vec<PathBuf>) {
        self.batteries = batteries;
        for means in Means::ALL.into_iter().filter(|_| self.mode == Mode::Real) {
            let Some(switch) = means.switch else { continue };
            for path in self.batteries.iter().map(|battery| battery.join(means.file)) {
                if attributes::read(&path).is_ok_and(|value| value == switch.off) {
                    self.owed.add(Setting { path, value: switch.on.into() });
                }
            }
        }
        self.release();
    }

    fn choose(&mut self) {
        self.means = Means::offered(&self.batteries).find(|means| !self.given_up.contains(means));
        match self.means {
            Some(means) => log::info!("charge limit: by {}", means.file),
            None if self.batteries.is_empty() => {}
            None => denial_cache::tell("no means to keep `charge_limit`, so it charges on".into()),
        }
    }

    fn apply(&mut self) {
        while let Some(means) = self.means.filter(|_| self.mode == Mode::Real) {
            let batteries = self.batteries.clone();
            match batteries.iter().try_for_each(|battery| self.apply_to(battery, means)) {
                Err(error) if is_lasting(&error) => self.give_up(&error.to_string()),
                Err(error) => {
                    return denial_cache::tell(format!("cannot set {}: {error}", means.file));
                }
                Ok(()) => {
                    self.slips = 0;
                    return;
                }
            }
        }
        self.release();
    }

    fn apply_to(&mut self, battery: &Path, means: Means) -> io::Result<()> {
        let Some(setting) = means.setting(battery, self.flow) else {
            self.release();
            return Ok(());
        };
        // Each write makes a uevent, and so another reading.
        if attributes::read(&setting.path)? == setting.value {
            return Ok(());
        }
        let companion = means.companion(battery, self.flow);
        for Setting { path, .. } in companion.iter().chain([&setting]) {
            let on = means.switch.map(|switch| Ok(switch.on.to_owned()));
            let value = on.unwrap_or_else(|| attributes::read(path))?;
            self.owed.add(Setting { path: path.clone(), value });
        }
        let write = |Setting { path, value }: &Setting| sysfs::write_attribute(path, value);
        // Start must stay below end, so which goes first depends on where they were.
        let companion_is_left = companion.filter(|companion| write(companion).is_err());
        write(&setting)?;
        let _ = companion_is_left.as_ref().map(write);

        let kept = attributes::read(&setting.path)?;
        if kept != setting.value {
            let why = format!("it keeps {kept} when given {}", setting.value);
            self.slips += 1;
            let may_pass = means.switch.is_some() && self.slips < MOST_SLIPS;
            let kind = if may_pass { ErrorKind::Other } else { ErrorKind::InvalidInput };
            return Err(io::Error::new(kind, why));
        }
        log::info!("put {kept} in {}", setting.path.display());
        Ok(())
    }
}

impl Drop for Charging {
    fn drop(&mut self) {
        self.release();
    }
}

/// Unlike a chip that is busy, or a bus that is not yet awake.
fn is_lasting(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, NotFound, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | NotFound | PermissionDenied | Unsupported)
}
