//! The settings that control how a board's power supplies are read.

use std::{ops::Range, path::PathBuf};

use super::charger::{Level, Millivolts, Milliwatts, Reading, Status};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SupplySettings {
    pub battery: Option<String>,
    pub ignored: Vec<String>,
    /// A plain file that holds the level. It replaces the level of every battery.
    pub level_file: Option<PathBuf>,
    /// A plain file that holds 1 while the cable is plugged in, and otherwise 0. It replaces every charger.
    pub cable_file: Option<PathBuf>,
    pub fake_level: Option<Level>,
    /// The voltages of an empty and a full battery. They give the level if no battery reports one.
    pub voltage_range: Option<Range<Millivolts>>,
    pub fast_above: Milliwatts,
}

impl Default for SupplySettings {
    fn default() -> Self {
        Self {
            battery: None,
            ignored: Vec::new(),
            level_file: None,
            cable_file: None,
            fake_level: None,
            voltage_range: None,
            fast_above: Milliwatts(7500),
        }
    }
}

impl SupplySettings {
    pub fn apply_fake_level(&self, reading: Reading) -> Reading {
        let Some(level) = self.fake_level else { return reading };
        let status = if level == Level::FULL { Status::Full } else { Status::Charging };
        Reading { level: Some(level), status, plugged: Some(true), ..reading }
    }

    pub fn is_named_battery(&self, name: &str) -> bool {
        self.battery.as_deref() == Some(name)
    }

    pub fn ignores(&self, name: &str) -> bool {
        !self.is_named_battery(name) && self.ignored.iter().any(|ignored| ignored == name)
    }
}
