//! Reads one battery's level, status, voltage, temperature and current.
//!
//! An implausible value is treated as unknown, and is recorded as a problem of that battery.

use std::ops::Range;

use super::supply::Supply;
use crate::engine::charger::{Level, Millivolts, Status, Temperature};

/// The highest plausible `capacity`. Even working fuel gauges report a little more than 100 %.
const MAX_CAPACITY: u64 = 110;
/// A charge or energy of this many times the full value is implausible. A smaller excess is accepted,
/// because the charge of a worn battery may be counted relative to its design capacity.
const IMPLAUSIBLE_TIMES_FULL: u64 = 3;

/// The kind of attribute from which a level is calculated.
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
    /// Returns the combined level of `batteries`, if they all report their energy or all report their charge.
    pub fn combined(batteries: &[&Supply]) -> Option<Self> {
        if let Some(level) = level_from_totals(batteries, "energy_now", "energy_full") {
            return Some(Self { level, basis: LevelBasis::Energy });
        }
        let level = level_from_totals(batteries, "charge_now", "charge_full")?;
        Some(Self { level, basis: LevelBasis::Charge })
    }
}

/// Divides the sum of the batteries' `now_file` values by the sum of their `full_file` values.
fn level_from_totals(batteries: &[&Supply], now_file: &str, full_file: &str) -> Option<Level> {
    let mut total_now = 0;
    let mut total_full = 0;
    for battery in batteries {
        let now = battery.unsigned(now_file)?;
        let full = battery.unsigned(full_file).filter(|full| *full > 0)?;
        if now / IMPLAUSIBLE_TIMES_FULL >= full {
            let message = format!("is {now}, which is implausible: the full value is {full}");
            battery.add_problem(now_file, &message);
            return None;
        }
        total_now += u128::from(now.min(full));
        total_full += u128::from(full);
    }
    Some(Level::from_ratio(total_now, total_full))
}

/// Converts a driver's voltage to millivolts. Drivers should report microvolts, but some report millivolts. A
/// value below 1,000,000 is taken as millivolts, because no real supply is near 1000 V or 1 mV.
pub fn normalize_voltage(voltage: u64) -> Millivolts {
    let millivolts = if voltage < 1_000_000 { voltage } else { voltage / 1000 };
    Millivolts(millivolts.try_into().unwrap_or(u32::MAX))
}

impl Supply {
    /// Returns the `status` attribute. The value `Unknown` is treated as missing.
    pub fn status(&self) -> Option<Status> {
        Status::from_name(self.text("status")?).filter(|status| *status != Status::Unknown)
    }

    pub fn health(&self) -> Option<&str> {
        self.text("health")
    }

    /// Returns the level from `capacity`, or from the energy or the charge if `capacity` is unusable.
    pub fn measure_level(&self) -> Option<LevelMeasurement> {
        if let Some(level) = self.capacity()
            && self.matches_voltage(level)
        {
            return Some(LevelMeasurement { level, basis: LevelBasis::Capacity });
        }
        let measurement = LevelMeasurement::combined(&[self])?;
        let is_plausible = !self.reports_garbage() && self.matches_voltage(measurement.level);
        if is_plausible { Some(measurement) } else { None }
    }

    fn matches_voltage(&self, level: Level) -> bool {
        let is_plausible = level.if_plausible_at(self.voltage()).is_some();
        if !is_plausible {
            self.add_problem("capacity", "is ignored: a battery at 4.0 to 4.5 V is not at 0 %");
        }
        is_plausible
    }

    /// Returns true if both the capacity and the voltage are implausible. The charge and energy of such a
    /// fuel gauge are not trusted either.
    fn reports_garbage(&self) -> bool {
        self.unsigned("capacity").is_some_and(|percent| percent > MAX_CAPACITY)
            && self.unsigned("voltage_now").is_some()
            && self.voltage().is_none()
    }

    fn capacity(&self) -> Option<Level> {
        let percent = self.unsigned("capacity")?;
        if percent == 0 && self.number("charge_full") == Some(0) {
            self.add_problem("capacity", "is 0, which is ignored because `charge_full` is 0 too");
            return None;
        }
        if percent > MAX_CAPACITY {
            self.add_problem("capacity", &format!("is {percent}, which is not a valid percentage"));
            return None;
        }
        Some(Level::from_ratio(percent.into(), 100))
    }

    /// Estimates the level by linear interpolation. `range` goes from the empty voltage to the full voltage.
    pub fn level_from_voltage(&self, range: &Range<Millivolts>) -> Option<LevelMeasurement> {
        let above_empty = |voltage: Millivolts| voltage.0.saturating_sub(range.start.0).into();
        let level = Level::from_ratio(above_empty(self.voltage()?), above_empty(range.end));
        Some(LevelMeasurement { level, basis: LevelBasis::Voltage })
    }

    /// Returns true if this battery looks like a driver's stub: its `level` is 0, and nothing shows that a
    /// physical battery is connected.
    pub fn is_stub(&self, level: Level) -> bool {
        level == Level::EMPTY && !self.has_physical_battery()
    }

    fn has_physical_battery(&self) -> bool {
        let is_positive = |file| self.unsigned(file).is_some_and(|full| full > 0);
        self.voltage().is_some() && (is_positive("charge_full") || is_positive("energy_full"))
    }

    pub fn voltage(&self) -> Option<Millivolts> {
        for file in ["voltage_now", "voltage_avg", "batt_vol"] {
            let Some(raw) = self.unsigned(file) else { continue };
            if let Some(voltage) = normalize_voltage(raw).if_plausible() {
                return Some(voltage);
            }
            self.add_problem(
                file,
                &format!("is {raw}, which is implausible: it is outside 1 to 30 V"),
            );
        }
        None
    }

    pub fn temperature(&self) -> Option<Temperature> {
        for file in ["temp", "batt_temp"] {
            let Some(tenths) = self.number(file) else { continue };
            if let Ok(tenths) = i32::try_from(tenths)
                && let Some(temperature) = Temperature(tenths).if_plausible()
            {
                return Some(temperature);
            }
            let message = format!("is {tenths}, which is implausible: it is outside -40 to 120 °C");
            self.add_problem(file, &message);
        }
        None
    }

    /// Returns the battery current. Drivers differ in whether a positive value means charging.
    pub fn microamps(&self) -> Option<i64> {
        self.number("current_now").or_else(|| self.number("current_avg"))
    }
}
