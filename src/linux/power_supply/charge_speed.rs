//! Works out the charger's power, and from that the charging speed (slow, normal or fast).
//!
//! `charge_type=Fast` is ignored, because it names a phase of every charge and not a powerful charger.

use std::ops::RangeInclusive;

use super::{battery_values::normalize_voltage, supply::Supply};
use crate::{
    engine::charger::{Millivolts, Milliwatts, Speed},
    linux::sysfs,
};

/// The standard USB voltage, which is assumed if a charger reports no voltage.
const DEFAULT_VOLTAGE: Millivolts = Millivolts(5000);
const PLAUSIBLE_VOLTAGES: RangeInclusive<Millivolts> = Millivolts(3000)..=Millivolts(50_000);
const PLAUSIBLE_MILLIAMPS: RangeInclusive<u64> = 50..=15_000;
/// The current limits of a suspended USB port (2 and 2.5 mA). They must not be mistaken for milliamps.
const USB_SUSPEND_MICROAMPS: [u64; 2] = [2000, 2500];

/// The maximum current and voltage that a charger reports. An implausible value is `None`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChargerRating {
    pub milliamps: Option<u64>,
    pub voltage: Option<Millivolts>,
    has_fast_type: bool,
}

impl ChargerRating {
    pub fn read(charger: &Supply) -> Self {
        let read_positive = |file| u64::try_from(charger.optional_number(file)?).ok();
        let raw_voltage = read_positive("voltage_max");
        let voltage = match raw_voltage {
            Some(raw) => normalize_voltage(raw),
            None => {
                read_positive("voltage_now").and_then(nominal_voltage).unwrap_or(DEFAULT_VOLTAGE)
            }
        };
        let uses_millivolts = raw_voltage == Some(voltage.0.into());
        // The current should be in microamps, but some drivers report milliamps.
        let read_milliamps = |file| {
            let current = read_positive(file)?;
            let is_milliamps = PLAUSIBLE_MILLIAMPS.contains(&current)
                && (uses_millivolts || !USB_SUSPEND_MICROAMPS.contains(&current));
            let milliamps = if is_milliamps { current } else { current / 1000 };
            if PLAUSIBLE_MILLIAMPS.contains(&milliamps) { Some(milliamps) } else { None }
        };
        Self {
            milliamps: read_milliamps("current_max")
                .or_else(|| read_milliamps("input_current_limit")),
            voltage: if PLAUSIBLE_VOLTAGES.contains(&voltage) { Some(voltage) } else { None },
            has_fast_type: has_fast_type(charger),
        }
    }

    /// Returns the rating with the highest known power. A fast-charging type breaks a tie.
    pub fn best(ratings: impl Iterator<Item = Self>) -> Option<Self> {
        ratings.max_by_key(|rating| (rating.power(), rating.has_fast_type))
    }

    pub fn power(self) -> Option<Milliwatts> {
        Some(Milliwatts(self.milliamps? * u64::from(self.voltage?.0) / 1000))
    }

    pub fn speed(self, fast_above: Milliwatts) -> Option<Speed> {
        match self.power() {
            Some(power) => Some(Speed::from_power(power, fast_above)),
            None if self.has_fast_type => Some(Speed::Fast),
            None => None,
        }
    }
}

/// Rounds a measured input voltage to whole volts, and to at least 5 V. Otherwise its noise would move the
/// common chargers of 5 W and 7.5 W from one speed to another.
fn nominal_voltage(raw: u64) -> Option<Millivolts> {
    let measured = normalize_voltage(raw);
    if !PLAUSIBLE_VOLTAGES.contains(&measured) {
        return None;
    }
    Some(Millivolts((measured.0 + 500) / 1000 * 1000).max(DEFAULT_VOLTAGE))
}

/// Returns true if the charger's type is USB Power Delivery (PD) or Quick Charge (HVDCP).
///
/// Qualcomm's drivers may report `type=USB_PD` for any charger, so `real_type` and `usb_type` are preferred.
fn has_fast_type(charger: &Supply) -> bool {
    let charger_type = charger
        .text("real_type")
        .or_else(|| sysfs::selected_choice(charger.text("usb_type")?))
        .or_else(|| charger.text("type"));
    let Some(charger_type) = charger_type else { return false };
    charger_type.split('_').any(|part| part == "PD" || part.starts_with("HVDCP"))
}
