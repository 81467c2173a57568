//! What all the supplies together say of the battery and the cable.

use std::{path::PathBuf, time::Duration};

use super::{
    battery_selection::{BatterySelection, LevelSource},
    cable::{CableState, CableTracker, ExternalSupply},
    charge_speed::ChargerRating,
    supply::Supply,
    time_to_full::{LevelHistory, TimeToFull},
};
use crate::engine::{
    charger::{BatteryState, Level, Reading, Status},
    supply_settings::SupplySettings,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SupplyRole {
    Battery,
    External,
    /// With the reason.
    Unused(&'static str),
}

impl SupplyRole {
    pub fn classify(supply: &Supply, overrides: &SupplySettings) -> Self {
        if overrides.is_named_battery(supply.name()) {
            Self::Battery
        } else if overrides.ignores(supply.name()) {
            Self::Unused("`ignore_supplies` names it")
        } else if supply.is_accessory() {
            Self::Unused("its scope is Device: it powers an accessory")
        } else if supply.text_equals("type", "Battery") {
            let is_absent = supply.number("present") == Some(0);
            if is_absent { Self::Unused("the battery is not present") } else { Self::Battery }
        } else if supply.has("online") {
            Self::External
        } else {
            Self::Unused("it is no battery, and has no `online` file")
        }
    }
}

/// What earlier surveys of this run have seen.
#[derive(Debug, Default)]
pub struct SupplyHistory {
    level_source: Option<LevelSource>,
    cable: CableTracker,
    levels: LevelHistory,
    /// The charge limit that this run keeps.
    pub limit: Option<Level>,
}

impl SupplyHistory {
    /// A level that sank while charging was stopped says nothing of the cable.
    pub fn reset_level_drop(&mut self) {
        self.cable.reset_peak();
    }

    fn follow(&mut self, origin: &LevelSource) {
        if !self.level_source.as_ref().is_some_and(|before| before.is_same(origin)) {
            self.cable.reset_peak();
            self.levels = LevelHistory::default();
        }
        self.level_source = Some(origin.clone());
    }
}

#[derive(Debug)]
pub struct SupplySnapshot {
    pub reading: Reading,
    pub(super) batteries: BatterySelection,
    pub(super) external: Vec<ExternalSupply>,
    /// Each with the reason.
    pub(super) unused: Vec<(Supply, &'static str)>,
    pub(super) cable: CableState,
    pub(super) rating: Option<ChargerRating>,
    pub(super) time_to_full: Option<TimeToFull>,
    pub(super) is_faked: bool,
    /// Besides those of each supply, and those that the reading shows.
    pub(super) problems: Vec<String>,
}

impl SupplySnapshot {
    /// `supplies` is in the order of names.
    pub fn new(
        supplies: Vec<Supply>,
        overrides: &SupplySettings,
        history: &mut SupplyHistory,
        now: Duration,
    ) -> Self {
        let missing =
            overrides.battery.iter().filter(|name| !supplies.iter().any(|it| it.name() == *name));
        let problems = missing
            .map(|name| {
                format!("The `battery` setting names `{name}`, but there is no such supply.")
            })
            .collect();
        let (mut batteries, mut inlets, mut unused) = (Vec::new(), Vec::new(), Vec::new());
        for supply in supplies {
            match SupplyRole::classify(&supply, overrides) {
                SupplyRole::Battery => batteries.push(supply),
                SupplyRole::External => inlets.push(supply),
                SupplyRole::Unused(reason) => unused.push((supply, reason)),
            }
        }

        let batteries =
            BatterySelection::choose(batteries, overrides, history.level_source.as_ref());
        batteries.level_source.iter().for_each(|origin| history.follow(origin));
        let real = batteries.reading();
        let inlets = ExternalSupply::classify_all(inlets, real.status);
        let cable = history.cable.update(&inlets, real.status, real.level);
        let limit = history.limit.or(real.limit);
        let reading =
            overrides.apply_fake_level(Reading { plugged: cable.plugged(), limit, ..real });
        let is_faked = overrides.fake_level.is_some();

        let offer = offer(&inlets).filter(|_| !reading.is_unplugged());
        let forecast =
            if BatteryState::from_reading(&reading) == BatteryState::Charging && !is_faked {
                reading.level.inspect(|level| history.levels.record(*level, now));
                TimeToFull::estimate(&batteries.selected, &reading, &history.levels, now)
            } else {
                history.levels = LevelHistory::default();
                None
            };
        let reading = Reading {
            power: offer.and_then(ChargerRating::power),
            speed: offer.and_then(|offer| offer.speed(overrides.fast_above)),
            minutes_to_full: forecast.map(|forecast| forecast.minutes),
            ..reading
        };
        Self {
            reading,
            batteries,
            external: inlets,
            unused,
            cable,
            rating: offer,
            time_to_full: forecast,
            is_faked,
            problems,
        }
    }

    pub fn is_present(&self) -> bool {
        !self.batteries.selected.is_empty() || self.is_faked
    }

    /// Stricter than `plugged`, which also takes a full battery for a sign of the cable.
    pub fn has_charger(&self) -> bool {
        let is_charging = self.reading.status == Status::Charging && !self.reading.is_unplugged();
        is_charging || self.chargers().next().is_some()
    }

    /// Whether the drivers of both the gauge and the charger have answered.
    pub fn is_complete(&self) -> bool {
        let knows_cable = self.has_charger() || !self.external.is_empty();
        self.reading.level.is_some() && knows_cable
    }

    /// The folders of the batteries that the level is really of.
    pub fn battery_folders(&self) -> Vec<PathBuf> {
        let real = self.batteries.selected.iter().filter(|_| !self.is_faked);
        real.map(|battery| battery.folder.clone()).collect()
    }

    /// The supplies that the cable rests on.
    pub(super) fn chargers(&self) -> impl Iterator<Item = &Supply> {
        let carries = |inlet: &&ExternalSupply| match self.cable {
            CableState::PluggedByTrustedSupply => {
                inlet.indicates_cable && inlet.untrusted.is_none()
            }
            CableState::PluggedByUntrustedSupply => inlet.indicates_cable,
            _ => false,
        };
        self.external.iter().filter(carries).map(|inlet| &inlet.supply)
    }
}

/// A sure supply knows best. But a laptop's states nothing, and there its USB-C port does.
fn offer(inlets: &[ExternalSupply]) -> Option<ChargerRating> {
    let best_of = |is_wanted: fn(&ExternalSupply) -> bool| {
        let counting = inlets.iter().filter(|inlet| inlet.indicates_cable && is_wanted(inlet));
        ChargerRating::best(counting.map(|inlet| ChargerRating::read(&inlet.supply)))
    };
    let sure = best_of(|inlet| inlet.untrusted.is_none()).filter(|offer| offer.power().is_some());
    sure.or_else(|| best_of(|inlet| !inlet.supply.name().ends_with("-boost")))
}
