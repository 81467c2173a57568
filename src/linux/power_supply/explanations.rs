//! A survey's choices and problems, in words.

use super::{
    battery_values::LevelBasis,
    cable::{CableState, ExternalSupply, Untrusted},
    snapshot::SupplySnapshot,
    supply::Supply,
    time_to_full::EstimateMethod,
};
use crate::engine::charger::{BatteryState, Level};

impl SupplySnapshot {
    /// Each supply's name, role (`battery`, `charger` or `unused`) and the reason for that.
    pub fn roles(&self) -> Vec<(&str, &'static str, String)> {
        let why_counted = match self.batteries.selected.len() {
            _ if self.batteries.measurement.is_none() => "it comes first, though it gives no level",
            1 => "it gives the level",
            _ => "it counts towards the level by its size",
        };
        let counted = self.batteries.selected.iter().map(|it| (it, "battery", why_counted.into()));
        let others =
            self.batteries.others.iter().map(|it| (it, "unused", why_passed_over(it).into()));
        let inlets = self.external.iter().map(|it| (&it.supply, "charger", why_it_counts(it)));
        let unused = self.unused.iter().map(|(supply, why)| (supply, "unused", (*why).into()));
        let all = counted.chain(others).chain(inlets).chain(unused);
        all.map(|(supply, role, why)| (supply.name(), role, why)).collect()
    }

    /// Why each of these readings is what it is.
    pub fn reasons(&self) -> [(&'static str, String); 5] {
        let unless_faked =
            |why: &str| if self.is_faked { "`fake_level` is set" } else { why }.into();
        [
            ("level", unless_faked(self.why_level())),
            ("plugged", unless_faked(why_cable(self.cable))),
            ("state", why_state(BatteryState::from_reading(&self.reading)).into()),
            ("speed", self.why_speed().into()),
            ("minutes_to_full", self.why_forecast()),
        ]
    }

    fn why_level(&self) -> &'static str {
        match self.batteries.measurement.map(|measure| measure.basis) {
            Some(LevelBasis::Capacity) => "from `capacity`",
            Some(LevelBasis::Energy) => "from `energy_now` and `energy_full`",
            Some(LevelBasis::Charge) => "from `charge_now` and `charge_full`",
            Some(LevelBasis::Voltage) => "from the voltage, by `voltage_range_mv`",
            None => "no battery gives one that can be believed",
        }
    }

    fn why_speed(&self) -> &'static str {
        match self.rating {
            None => "no charger is online",
            Some(offer) if offer.power().is_some() => {
                "from the charger's current and voltage: slow below 5 W, fast above `fast_above_w`"
            }
            Some(_) if self.reading.speed.is_some() => "the charger's type is PD or HVDCP",
            Some(_) => "the charger states no current and voltage that can be believed",
        }
    }

    fn why_forecast(&self) -> String {
        let Some(forecast) = self.time_to_full else {
            return match BatteryState::from_reading(&self.reading) {
                BatteryState::Charging => {
                    "the battery tells too little for a sound estimate".into()
                }
                _ => "the battery is not charging".into(),
            };
        };
        let how = match forecast.method {
            EstimateMethod::Gauge => "the gauge's own estimate",
            EstimateMethod::Rate => "estimated from the rate seen so far",
            EstimateMethod::Current => "estimated from the missing charge and the current",
        };
        match forecast.goal {
            Level::FULL => how.into(),
            limit => format!("{how}, up to the charge limit of {limit} %"),
        }
    }

    /// Sentences, on all that has been asked for so far.
    pub fn problems(&self) -> Vec<String> {
        let is_charging_unseen = self.cable == CableState::PluggedByStatus
            && BatteryState::from_reading(&self.reading) == BatteryState::Charging
            && !self.is_faked;
        let findings = [
            (
                !self.is_present(),
                "No battery was found: is its driver loaded? For a board with none, set `fake_level`.",
            ),
            (
                self.is_present() && self.reading.level.is_none(),
                "The level is unknown: the battery gives no `capacity`, energy or charge to tell it by. If it gives its voltage, set `voltage_range_mv`.",
            ),
            (
                is_charging_unseen,
                "The battery says \"Charging\", but no charger is online: is a driver missing, or may its `online` file not be read?",
            ),
            (
                self.is_present() && self.reading.plugged.is_none(),
                "Nothing tells whether a cable is in, so it counts as plugged in until the level has fallen by 3.",
            ),
            (
                self.cable == CableState::UnpluggedByLevelDrop && !self.is_faked,
                "The level has fallen by 3 with no sure supply online, so the cable counts as out.",
            ),
        ];
        let inlets = self.external.iter().map(|inlet| &inlet.supply);
        let supplies = self.batteries.all().chain(inlets).chain(self.unused.iter().map(|it| &it.0));
        let mut problems = self.problems.clone();
        problems.extend(supplies.flat_map(Supply::problems));
        problems.extend(findings.iter().filter(|(is_so, _)| *is_so).map(|it| it.1.to_owned()));
        problems
    }
}

fn why_passed_over(battery: &Supply) -> &'static str {
    match battery.measure() {
        None => "it gives no level",
        Some(measure) if battery.is_stub(measure.level) => {
            "it reads 0, and lacks a voltage or a full charge"
        }
        Some(_) => "another battery gives the level",
    }
}

fn why_it_counts(inlet: &ExternalSupply) -> String {
    let doubt = match (inlet.online, inlet.untrusted) {
        (None, _) => return "its `online` file cannot be read".into(),
        (Some(false), _) => return "it is offline".into(),
        (_, None) => return "it is online".into(),
        (_, Some(Untrusted::Sourcing)) => {
            return "it is online, but says Discharging: it feeds something else".into();
        }
        (_, Some(Untrusted::UnexpectedType)) => "its type is not that of a power input",
        (_, Some(Untrusted::UsbPort)) => {
            "it is a USB-C port or boost converter beside a sure supply"
        }
    };
    let verdict = match inlet.indicates_cable {
        true => "It counts while neither it nor the battery says Discharging",
        false => "It does not count, since it or the battery says Discharging",
    };
    format!("it is online, but doubtful: {doubt}. {verdict}")
}

fn why_cable(cable: CableState) -> &'static str {
    match cable {
        CableState::PluggedByTrustedSupply => "a sure supply is online",
        CableState::PluggedByUntrustedSupply => {
            "a doubtful supply is online; that holds until the level falls by 3"
        }
        CableState::PluggedByStatus => {
            "by the battery's status alone; that holds until the level falls by 3, or a supply has been online"
        }
        CableState::Unknown => "neither a supply nor the battery's status tells",
        CableState::UnpluggedBySupplies => "no supply that counts is online",
        CableState::UnpluggedByStatus => {
            "the battery says Discharging, and no supply says otherwise"
        }
        CableState::UnpluggedByLevelDrop => "the level has fallen by 3 with no sure supply online",
    }
}

fn why_state(state: BatteryState) -> &'static str {
    match state {
        BatteryState::Unplugged => "the cable is out",
        BatteryState::Full => "the status is Full, or the level 100",
        BatteryState::Charging => "the status is Charging, or unknown",
        BatteryState::Cold => "it does not charge, and its health is Cold or it is below 0 °C",
        BatteryState::Warm => {
            "it does not charge, and its health is Overheat or Hot or it is at 45 °C or more"
        }
        BatteryState::Draining => "the status is Discharging, though the cable is in",
        BatteryState::Paused => "the status is Not charging, as at a charge limit",
    }
}
