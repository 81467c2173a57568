//! The texts in which `offcharge status` and the log explain a snapshot's values and problems.

use super::{
    battery_values::LevelBasis,
    cable::{CableState, ExternalSupply, Untrusted},
    snapshot::SupplySnapshot,
    supply::Supply,
    time_to_full::EstimateMethod,
};
use crate::engine::charger::{BatteryState, Level};

impl SupplySnapshot {
    /// Returns each supply's name, its role (`battery`, `charger` or `unused`), and the reason for the role.
    pub fn roles(&self) -> Vec<(&str, &'static str, String)> {
        let selected_reason = if self.batteries.measurement.is_none() {
            "it is the preferred battery, but it reports no valid level"
        } else if self.batteries.selected.len() == 1 {
            "it provides the battery level"
        } else {
            "it is part of the combined level, weighted by its full charge"
        };
        let mut roles = Vec::new();
        for battery in &self.batteries.selected {
            roles.push((battery.name(), "battery", selected_reason.into()));
        }
        for battery in &self.batteries.others {
            roles.push((battery.name(), "unused", explain_unused_battery(battery).into()));
        }
        for external in &self.external_supplies {
            roles.push((external.supply.name(), "charger", explain_external_supply(external)));
        }
        for (supply, reason) in &self.unused_supplies {
            roles.push((supply.name(), "unused", (*reason).into()));
        }
        roles
    }

    /// Returns the JSON key of each derived value, with an explanation of how the value was decided.
    pub fn reasons(&self) -> [(&'static str, String); 5] {
        let unless_fake =
            |reason: &str| if self.has_fake_level { "`fake_level` is set" } else { reason }.into();
        [
            ("level", unless_fake(self.explain_level())),
            ("plugged", unless_fake(explain_cable(self.cable))),
            ("state", explain_state(BatteryState::from_reading(&self.reading)).into()),
            ("speed", self.explain_speed().into()),
            ("minutes_to_full", self.explain_time_to_full()),
        ]
    }

    fn explain_level(&self) -> &'static str {
        match self.batteries.measurement.map(|measurement| measurement.basis) {
            Some(LevelBasis::Capacity) => "from `capacity`",
            Some(LevelBasis::Energy) => "from `energy_now` and `energy_full`",
            Some(LevelBasis::Charge) => "from `charge_now` and `charge_full`",
            Some(LevelBasis::Voltage) => "estimated from the voltage, using `voltage_range_mv`",
            None => "no battery reports a valid level",
        }
    }

    fn explain_speed(&self) -> &'static str {
        match self.rating {
            None => "no charger is online",
            Some(rating) if rating.power().is_some() => {
                "from the charger's current and voltage: slow below 5 W, fast above `fast_above_w`"
            }
            Some(_) if self.reading.speed.is_some() => "the charger's type is PD or HVDCP",
            Some(_) => "the charger reports no plausible current and voltage",
        }
    }

    fn explain_time_to_full(&self) -> String {
        let Some(estimate) = self.time_to_full else {
            return match BatteryState::from_reading(&self.reading) {
                BatteryState::Charging => "there is not enough data for a reliable estimate".into(),
                _ => "the battery is not charging".into(),
            };
        };
        let method = match estimate.method {
            EstimateMethod::FuelGauge => "the fuel gauge's own estimate",
            EstimateMethod::LevelHistory => "estimated from how fast the level has risen",
            EstimateMethod::Current => "estimated from the missing charge and the current",
        };
        match estimate.target {
            Level::FULL => method.into(),
            limit => format!("{method}, up to the charge limit of {limit} %"),
        }
    }

    /// Returns a message for each problem. An attribute's problem is included only if the attribute has
    /// been used, so call this after reading the values.
    pub fn problems(&self) -> Vec<String> {
        let mut problems = self.problems.clone();
        for battery in self.batteries.all() {
            problems.extend(battery.problems());
        }
        for external in &self.external_supplies {
            problems.extend(external.supply.problems());
        }
        for (supply, _) in &self.unused_supplies {
            problems.extend(supply.problems());
        }

        let mut add = |problem: &str| problems.push(problem.to_owned());
        if !self.has_battery() {
            add(
                "No battery was found: is its driver loaded? For a board without a battery, set `fake_level`.",
            );
        }
        if self.has_battery() && self.reading.level.is_none() {
            add(
                "The level is unknown: the battery reports no valid `capacity`, energy or charge. If it reports its voltage, set `voltage_range_mv`.",
            );
        }
        let is_charging = BatteryState::from_reading(&self.reading) == BatteryState::Charging;
        if self.cable == CableState::PluggedByStatus && is_charging && !self.has_fake_level {
            add(
                "The battery reports \"Charging\", but no charger is online: is the charger's driver missing, or is its `online` file unreadable?",
            );
        }
        if self.has_battery() && self.reading.plugged.is_none() {
            add(
                "No driver reports whether a charger is connected, so the device counts as plugged in until the level drops by 3 %.",
            );
        }
        if self.cable == CableState::UnpluggedByLevelDrop && !self.has_fake_level {
            add(
                "The level has dropped by 3 % and no trusted power supply is online, so the device counts as unplugged.",
            );
        }
        problems
    }
}

fn explain_unused_battery(battery: &Supply) -> &'static str {
    match battery.measure_level() {
        None => "it reports no valid level",
        Some(measurement) if battery.is_stub(measurement.level) => {
            "it looks like a driver stub: it reports 0 %, and lacks a voltage or a full charge value"
        }
        Some(_) => "another battery provides the level",
    }
}

fn explain_external_supply(external: &ExternalSupply) -> String {
    let reason = match (external.online, external.untrusted) {
        (None, _) => return "its `online` file cannot be read".into(),
        (Some(false), _) => return "it is offline".into(),
        (_, None) => return "it is online".into(),
        _ if external.proves_cable() => {
            return "it is a USB-C port that is online and Charging".into();
        }
        (_, Some(Untrusted::DeviceScope)) => "its scope is Device, so it may charge an accessory",
        (_, Some(Untrusted::Sourcing)) => {
            return "it is online, but reports Discharging: it powers another device".into();
        }
        (_, Some(Untrusted::UnexpectedType)) => "its type is not a power input",
        (_, Some(Untrusted::UsbPort)) => {
            "it is a USB-C port or boost converter, and the device also has a trusted power supply"
        }
    };
    let consequence = if external.indicates_cable {
        "It counts as a charger until it or the battery reports Discharging"
    } else {
        "It is ignored, because it or the battery reports Discharging"
    };
    format!("it is online, but untrusted: {reason}. {consequence}")
}

fn explain_cable(cable: CableState) -> &'static str {
    match cable {
        CableState::PluggedByTrustedSupply => "a trusted power supply is online",
        CableState::PluggedByUntrustedSupply => {
            "an untrusted power supply is online; this counts as plugged in until the level drops by 3 %"
        }
        CableState::PluggedByStatus => {
            "from the battery's status only; this counts as plugged in until the level drops by 3 %, or a power supply has been seen online"
        }
        CableState::Unknown => {
            "neither the power supplies nor the battery's status show whether a charger is connected"
        }
        CableState::UnpluggedBySupplies => "no power supply that counts as a charger is online",
        CableState::UnpluggedByStatus => {
            "the battery reports Discharging, and no power supply reports a charger"
        }
        CableState::UnpluggedByLevelDrop => {
            "the level has dropped by 3 % and no trusted power supply is online"
        }
    }
}

fn explain_state(state: BatteryState) -> &'static str {
    match state {
        BatteryState::Unplugged => "no charger is connected",
        BatteryState::Full => "the status is Full, or the level is 100 %",
        BatteryState::Charging => "the status is Charging, or unknown",
        BatteryState::Cold => {
            "the battery is not charging, and its health is Cold or it is below 0 °C"
        }
        BatteryState::Warm => {
            "the battery is not charging, and its health is Overheat or Hot or it is at 45 °C or more"
        }
        BatteryState::Draining => "the status is Discharging, although a charger is connected",
        BatteryState::Paused => "the status is Not charging, for example because of a charge limit",
    }
}
