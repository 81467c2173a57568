//! The battery that `preview`, `render` and `simulate` run against.

use crate::charger::{Level, Millivolts, Reading, Status, Temperature};

pub const USUAL_LEVEL: Level = Level::clamped(42);
pub const USUAL_TEMPERATURE: Temperature = Temperature(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Cable(bool),
    Level(Option<Level>),
    Status(Status),
    Temperature(Temperature),
    Voltage(Millivolts),
}

#[derive(Clone, Copy, Debug)]
pub struct Battery(pub Reading);

impl Default for Battery {
    fn default() -> Self {
        Self(Reading {
            level: Some(USUAL_LEVEL),
            status: Status::Charging,
            plugged: Some(true),
            temperature: Some(USUAL_TEMPERATURE),
            voltage: Some(Millivolts(3800)),
            ..Reading::default()
        })
    }
}

impl Battery {
    pub fn apply(&mut self, change: Change) {
        let reading = &mut self.0;
        match change {
            Change::Cable(plugged) if reading.plugged != Some(plugged) => {
                reading.plugged = Some(plugged);
                reading.status = if plugged { Status::Charging } else { Status::Discharging };
            }
            Change::Cable(_) => {}
            Change::Level(level) => reading.level = level,
            Change::Status(status) => reading.status = status,
            Change::Temperature(temperature) => reading.temperature = temperature.of_a_battery(),
            Change::Voltage(voltage) => reading.voltage = voltage.of_a_battery(),
        }
    }
}

/// Reads `N` or `unknown`.
pub fn level_change(text: &str) -> Result<Change, &'static str> {
    match text {
        "unknown" => Ok(Change::Level(None)),
        _ => text
            .parse()
            .map(|level| Change::Level(Some(level)))
            .map_err(|_| "a level is 0 to 100, or `unknown`"),
    }
}
