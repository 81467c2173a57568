//! How strong the charger is. `charge_type=Fast` tells nothing of that: it is a phase of any charge.

use std::ops::RangeInclusive;

use super::{battery_values::normalize_voltage, supply::Supply};
use crate::{
    engine::charger::{Millivolts, Milliwatts, Speed},
    linux::sysfs,
};

/// For a charger that states no voltage.
const USB: Millivolts = Millivolts(5000);
const VOLTAGES: RangeInclusive<Millivolts> = Millivolts(3000)..=Millivolts(50_000);
const MILLIAMPS: RangeInclusive<u64> = 50..=15_000;
/// In microamps, what a suspended USB port grants. They must not pass for milliamps.
const SUSPENDED: [u64; 2] = [2000, 2500];

/// The most that a charger says it gives, as far as that can be believed.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChargerRating {
    pub milliamps: Option<u64>,
    pub voltage: Option<Millivolts>,
    has_fast_type: bool,
}

impl ChargerRating {
    pub fn read(charger: &Supply) -> Self {
        let stated =
            |file| charger.optional_number(file).and_then(|number| u64::try_from(number).ok());
        let voltage = stated("voltage_max").map_or(USB, normalize_voltage);
        let speaks_milli = stated("voltage_max") == Some(voltage.0.into());
        let milliamps = stated("current_max").map(|current| {
            let is_milli =
                MILLIAMPS.contains(&current) && (speaks_milli || !SUSPENDED.contains(&current));
            if is_milli { current } else { current / 1000 }
        });
        Self {
            milliamps: milliamps.filter(|milliamps| MILLIAMPS.contains(milliamps)),
            voltage: VOLTAGES.contains(&voltage).then_some(voltage),
            has_fast_type: has_fast_type(charger),
        }
    }

    /// What tells most, and of that the strongest.
    pub fn best(offers: impl Iterator<Item = Self>) -> Option<Self> {
        offers.max_by_key(|offer| (offer.power(), offer.has_fast_type))
    }

    pub fn power(self) -> Option<Milliwatts> {
        Some(Milliwatts(self.milliamps? * u64::from(self.voltage?.0) / 1000))
    }

    pub fn speed(self, fast_above: Milliwatts) -> Option<Speed> {
        match self.power() {
            Some(power) => Some(Speed::from_power(power, fast_above)),
            None => self.has_fast_type.then_some(Speed::Fast),
        }
    }
}

/// Qualcomm's `type` may be USB_PD whatever is plugged in, so the more exact files come first.
fn has_fast_type(charger: &Supply) -> bool {
    let active = || sysfs::selected_choice(charger.text("usb_type")?);
    let kind = charger.text("real_type").or_else(active).or_else(|| charger.text("type"));
    kind.is_some_and(|kind| kind.split('_').any(|word| word == "PD" || word.starts_with("HVDCP")))
}
