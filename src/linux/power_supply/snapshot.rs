//! Combines all power supplies into one snapshot of the battery and the cable.

use std::{path::PathBuf, slice, time::Duration};

use super::{
    battery_selection::{BatterySelection, LevelSource},
    cable::{CableState, CableTracker, ExternalSupply},
    charge_speed::ChargerRating,
    supply::{PlainFile, Supply},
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
    /// The supply is ignored. The text is the reason that `offcharge status` prints.
    Unused(&'static str),
}

impl SupplyRole {
    pub fn classify(supply: &Supply, settings: &SupplySettings) -> Self {
        if supply.plain_file == Some(PlainFile::Cable) {
            Self::External
        } else if supply.plain_file == Some(PlainFile::Level)
            || settings.is_named_battery(supply.name())
        {
            Self::Battery
        } else if settings.ignores(supply.name()) {
            Self::Unused("it is listed in the `ignore_supplies` setting")
        } else if supply.is_accessory() {
            Self::Unused("its scope is Device: it powers an accessory")
        } else if supply.text_equals("type", "Battery") {
            let is_absent = supply.number("present") == Some(0);
            if is_absent { Self::Unused("the battery is not present") } else { Self::Battery }
        } else if settings.cable_file.is_some() {
            Self::Unused("the `cable_file` setting replaces it")
        } else if supply.has("online") {
            Self::External
        } else {
            Self::Unused("it is not a battery, and has no `online` file")
        }
    }
}

/// The state that is kept from one snapshot to the next.
#[derive(Debug, Default)]
pub struct SupplyHistory {
    level_source: Option<LevelSource>,
    cable: CableTracker,
    levels: LevelHistory,
    /// The charge limit that this process enforces, if any.
    pub charge_limit: Option<Level>,
}

impl SupplyHistory {
    /// Forgets how far the level has dropped. A drop while charging is stopped does not indicate an unplug.
    pub fn reset_level_drop(&mut self) {
        self.cable.reset_peak();
    }

    /// Discards the earlier levels if the level comes from another battery or attribute than before, because
    /// the old and new levels cannot be compared.
    fn set_level_source(&mut self, source: &LevelSource) {
        if !self.level_source.as_ref().is_some_and(|previous| previous.is_same(source)) {
            self.cable.reset_peak();
            self.levels = LevelHistory::default();
        }
        self.level_source = Some(source.clone());
    }
}

#[derive(Debug)]
pub struct SupplySnapshot {
    pub reading: Reading,
    pub(super) batteries: BatterySelection,
    pub(super) external_supplies: Vec<ExternalSupply>,
    /// The ignored power supplies, each with the reason why it is ignored.
    pub(super) unused_supplies: Vec<(Supply, &'static str)>,
    pub(super) cable: CableState,
    pub(super) rating: Option<ChargerRating>,
    pub(super) time_to_full: Option<TimeToFull>,
    pub(super) has_fake_level: bool,
    /// General problems, such as a folder that cannot be listed. The `problems` method adds the problems
    /// of each supply and of the reading to these.
    pub(super) problems: Vec<String>,
}

impl SupplySnapshot {
    /// Evaluates `supplies`, which must be sorted by name, and updates `history`.
    pub fn new(
        supplies: Vec<Supply>,
        settings: &SupplySettings,
        history: &mut SupplyHistory,
        now: Duration,
    ) -> Self {
        let mut problems = Vec::new();
        if let Some(name) = &settings.battery
            && !supplies.iter().any(|supply| supply.name() == name)
        {
            problems.push(format!(
                "The `battery` setting names `{name}`, but there is no such supply."
            ));
        }
        let mut batteries = Vec::new();
        let mut external_supplies = Vec::new();
        let mut unused_supplies = Vec::new();
        let has_real_battery = supplies.iter().any(|supply| {
            !supply.is_dummy() && SupplyRole::classify(supply, settings) == SupplyRole::Battery
        });
        let uses_dummy = supplies
            .iter()
            .any(|supply| supply.is_dummy() && settings.is_named_battery(supply.name()));
        for supply in supplies {
            let role = if supply.is_dummy() && has_real_battery && !uses_dummy {
                SupplyRole::Unused("it is a dummy of the kernel's `test_power` module")
            } else {
                SupplyRole::classify(&supply, settings)
            };
            match role {
                SupplyRole::Battery => batteries.push(supply),
                SupplyRole::External => external_supplies.push(supply),
                SupplyRole::Unused(reason) => unused_supplies.push((supply, reason)),
            }
        }

        let batteries =
            BatterySelection::choose(batteries, settings, history.level_source.as_ref());
        if let Some(source) = &batteries.level_source {
            history.set_level_source(source);
        }
        let mut measured = batteries.reading();
        let external_supplies = ExternalSupply::classify_all(external_supplies, measured.status);
        if batteries.lacks_status()
            && let Some(status) = charger_status(&external_supplies)
        {
            measured.status = status;
        }
        let cable = history.cable.update(&external_supplies, measured.status, measured.level);
        let limit = history.charge_limit.or(measured.limit);
        let mut reading =
            settings.apply_fake_level(Reading { plugged: cable.plugged(), limit, ..measured });
        let has_fake_level = settings.fake_level.is_some();

        let mut rating = charger_rating(&external_supplies);
        if reading.is_unplugged() {
            rating = None;
        }
        let is_charging = BatteryState::from_reading(&reading) == BatteryState::Charging;
        let time_to_full = if is_charging && !has_fake_level {
            if let Some(level) = reading.level {
                history.levels.record(level, now);
            }
            TimeToFull::estimate(&batteries.selected, &reading, &history.levels, now)
        } else {
            history.levels = LevelHistory::default();
            None
        };
        reading.power = rating.and_then(ChargerRating::power);
        reading.speed = rating.and_then(|rating| rating.speed(settings.fast_above));
        reading.minutes_to_full = time_to_full.map(|estimate| estimate.minutes);
        Self {
            reading,
            batteries,
            external_supplies,
            unused_supplies,
            cable,
            rating,
            time_to_full,
            has_fake_level,
            problems,
        }
    }

    pub fn has_battery(&self) -> bool {
        !self.batteries.selected.is_empty() || self.has_fake_level
    }

    /// Returns true if a charger is online or the battery is charging. This is stricter than
    /// `Reading::plugged`, which also assumes a cable when the battery's status is Full.
    pub fn has_charger(&self) -> bool {
        let is_charging = self.reading.status == Status::Charging && !self.reading.is_unplugged();
        is_charging || self.active_chargers().next().is_some()
    }

    /// Returns true if the drivers of both the fuel gauge and the charger have provided values.
    pub fn is_complete(&self) -> bool {
        let has_charger_driver = self.has_charger() || !self.external_supplies.is_empty();
        self.reading.level.is_some() && has_charger_driver
    }

    /// Returns the name and the `online` value of each external supply that has one.
    pub fn online_values(&self) -> Vec<(String, bool)> {
        let value =
            |external: &ExternalSupply| Some((external.supply.name().into(), external.online?));
        self.external_supplies.iter().filter_map(value).collect()
    }

    /// Returns the folders of the batteries that provide the level. With `fake_level`, there are none.
    pub fn battery_folders(&self) -> Vec<PathBuf> {
        if self.has_fake_level {
            return Vec::new();
        }
        let uses_level_file =
            self.batteries.selected.iter().any(|battery| battery.plain_file.is_some());
        // `level_file` has no charge controls, but the battery that it describes may have them.
        let batteries = match &self.batteries.others[..] {
            [first, ..] if uses_level_file => slice::from_ref(first),
            _ => &self.batteries.selected,
        };
        batteries.iter().map(|battery| battery.folder.clone()).collect()
    }

    /// Returns the online external supplies because of which the device counts as plugged in.
    pub(super) fn active_chargers(&self) -> impl Iterator<Item = &Supply> {
        let is_active = |external: &&ExternalSupply| match self.cable {
            CableState::PluggedByTrustedSupply => external.proves_cable(),
            CableState::PluggedByUntrustedSupply => external.indicates_cable,
            _ => false,
        };
        self.external_supplies.iter().filter(is_active).map(|external| &external.supply)
    }
}

/// Returns the status that the connected charger reports. A trusted supply is preferred, because a USB-C port
/// reports Charging for as long as it receives power.
fn charger_status(external_supplies: &[ExternalSupply]) -> Option<Status> {
    let online = external_supplies.iter().filter(|external| external.proves_cable());
    let statuses = online.filter_map(|external| Some((external, external.supply.status()?)));
    statuses.min_by_key(|(external, _)| !external.is_trusted()).map(|(_, status)| status)
}

/// Returns the maximum current and voltage of the connected charger. A trusted supply (one with a reliable
/// `online` file) is preferred if it reports its power. A laptop's mains supply does not, so there the values
/// come from the untrusted USB-C port.
fn charger_rating(external_supplies: &[ExternalSupply]) -> Option<ChargerRating> {
    let best_rating = |is_candidate: fn(&ExternalSupply) -> bool| {
        let candidates = external_supplies
            .iter()
            .filter(|external| external.indicates_cable && is_candidate(external));
        ChargerRating::best(candidates.map(|external| ChargerRating::read(&external.supply)))
    };
    match best_rating(ExternalSupply::is_trusted) {
        Some(rating) if rating.power().is_some() => Some(rating),
        _ => best_rating(|external| !external.supply.name().ends_with("-boost")),
    }
}
