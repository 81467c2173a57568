//! A battery's own values, as far as they can be believed. Those that cannot be are noted.

use std::ops::Range;

use super::supply::Supply;
use crate::engine::charger::{Level, Millivolts, Status, Temperature};

/// Sound gauges overshoot a little.
const MAX_CAPACITY: u64 = 110;
/// A worn battery's charge may be counted against its design, but not this many times over.
const MAX_TIMES_FULL: u64 = 3;

/// What a level is told by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LevelBasis {
    Capacity,
    Energy,
    Charge,
    Voltage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LevelMeasurement {
    pub level: Level,
    pub basis: LevelBasis,
}

impl LevelMeasurement {
    /// The level of `batteries` taken together, if all tell their energy or all their charge.
    pub fn combined(batteries: &[&Supply]) -> Option<Self> {
        let by = |basis, now_file, full_file| {
            let (mut sum, mut total) = (0, 0);
            for battery in batteries {
                let now = battery.unsigned(now_file)?;
                let full = battery.unsigned(full_file).filter(|full| *full > 0)?;
                if now / MAX_TIMES_FULL >= full {
                    battery.add_problem(
                        now_file,
                        &format!("is {now}, which cannot be: full is {full}"),
                    );
                    return None;
                }
                sum += u128::from(now.min(full));
                total += u128::from(full);
            }
            Some(Self { level: Level::from_ratio(sum, total), basis })
        };
        by(LevelBasis::Energy, "energy_now", "energy_full")
            .or_else(|| by(LevelBasis::Charge, "charge_now", "charge_full"))
    }
}

/// Drivers should give microvolts, and some give millivolts. No supply is near 1000 V or 1 mV.
pub fn normalize_voltage(voltage: u64) -> Millivolts {
    let millivolts = if voltage < 1_000_000 { voltage } else { voltage / 1000 };
    Millivolts(millivolts.try_into().unwrap_or(u32::MAX))
}

impl Supply {
    /// Unknown is not knowing.
    pub fn status(&self) -> Option<Status> {
        Status::from_name(self.text("status")?).filter(|status| *status != Status::Unknown)
    }

    pub fn health(&self) -> Option<&str> {
        self.text("health")
    }

    pub fn measure(&self) -> Option<LevelMeasurement> {
        let stated =
            self.capacity().map(|level| LevelMeasurement { level, basis: LevelBasis::Capacity });
        stated.or_else(|| LevelMeasurement::combined(&[self]).filter(|_| !self.is_garbled()))
    }

    /// A gauge that gives both a capacity and a voltage that cannot be is not believed on its charge.
    fn is_garbled(&self) -> bool {
        self.unsigned("capacity").is_some_and(|percent| percent > MAX_CAPACITY)
            && self.unsigned("voltage_now").is_some()
            && self.voltage().is_none()
    }

    fn capacity(&self) -> Option<Level> {
        match self.unsigned("capacity")? {
            0 if self.number("charge_full") == Some(0) => self.add_problem(
                "capacity",
                "is 0, which cannot be believed while `charge_full` is 0 too",
            ),
            percent @ ..=MAX_CAPACITY => return Some(Level::from_ratio(percent.into(), 100)),
            percent => self.add_problem("capacity", &format!("is {percent}, which cannot be")),
        }
        None
    }

    pub fn measure_by_voltage(&self, range: &Range<Millivolts>) -> Option<LevelMeasurement> {
        let above_empty = |voltage: Millivolts| voltage.0.saturating_sub(range.start.0).into();
        let level = Level::from_ratio(above_empty(self.voltage()?), above_empty(range.end));
        Some(LevelMeasurement { level, basis: LevelBasis::Voltage })
    }

    /// Whether a `level` of its own is the 0 of a driver's stub, with no sign of a cell behind it.
    pub fn is_stub(&self, level: Level) -> bool {
        level == Level::EMPTY && !self.has_cell()
    }

    fn has_cell(&self) -> bool {
        let is_sized = |file| self.unsigned(file).is_some_and(|full| full > 0);
        self.voltage().is_some() && (is_sized("charge_full") || is_sized("energy_full"))
    }

    pub fn voltage(&self) -> Option<Millivolts> {
        ["voltage_now", "voltage_avg", "batt_vol"].into_iter().find_map(|file| {
            let stated = self.unsigned(file)?;
            let voltage = normalize_voltage(stated).if_plausible();
            if voltage.is_none() {
                self.add_problem(
                    file,
                    &format!("is {stated}, which cannot be: it is outside 1 to 30 V"),
                );
            }
            voltage
        })
    }

    pub fn temperature(&self) -> Option<Temperature> {
        ["temp", "batt_temp"].into_iter().find_map(|file| {
            let tenths = self.number(file)?;
            let temperature = tenths.try_into().ok().and_then(|it| Temperature(it).if_plausible());
            if temperature.is_none() {
                self.add_problem(
                    file,
                    &format!("is {tenths}, which cannot be: it is outside -40 to 120 °C"),
                );
            }
            temperature
        })
    }

    /// In microamps. Drivers differ in its sign.
    pub fn current(&self) -> Option<i64> {
        self.number("current_now").or_else(|| self.number("current_avg"))
    }
}
