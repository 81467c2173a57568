//! Selects the batteries that provide the level, and combines their values into one reading.

use super::{
    battery_values::{LevelBasis, LevelMeasurement},
    supply::Supply,
};
use crate::engine::{
    charger::{Health, Level, Reading, Status},
    supply_settings::SupplySettings,
};

/// By how many percentage points a level calculated from charge or energy may differ from `capacity`.
const LEVEL_TOLERANCE: u8 = 10;

/// The batteries and attributes that a level comes from. Levels from different sources cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelSource {
    battery_names: Vec<String>,
    basis: LevelBasis,
    /// How many unreadable or invalid attributes these batteries had while they still provided a level.
    problem_count: usize,
}

impl LevelSource {
    pub fn is_same(&self, other: &Self) -> bool {
        self.battery_names == other.battery_names && self.basis == other.basis
    }

    fn includes(&self, battery: &Supply) -> bool {
        self.battery_names.iter().any(|name| name == battery.name())
    }

    /// Returns true if this source's batteries have more problems in `batteries` than they had before.
    fn has_new_problems(&self, batteries: &[Supply]) -> bool {
        count_problems(batteries.iter().filter(|battery| self.includes(battery)))
            > self.problem_count
    }
}

#[derive(Debug)]
pub struct BatterySelection {
    /// The batteries that provide the level. If the level is unknown, the ones that should provide it.
    pub selected: Vec<Supply>,
    pub others: Vec<Supply>,
    pub measurement: Option<LevelMeasurement>,
    pub level_source: Option<LevelSource>,
}

impl BatterySelection {
    /// Selects from `batteries`, which must be sorted by name. `previous_source` is the source of the last
    /// known level.
    pub fn choose(
        mut batteries: Vec<Supply>,
        settings: &SupplySettings,
        previous_source: Option<&LevelSource>,
    ) -> Self {
        // Move the preferred battery to the front: the one in the settings, or else the one called `battery`.
        let level_file = batteries.iter().position(|battery| battery.plain_file.is_some());
        let configured = level_file.or_else(|| {
            batteries.iter().position(|battery| settings.is_named_battery(battery.name()))
        });
        let preferred =
            configured.or_else(|| batteries.iter().position(|battery| battery.name() == "battery"));
        if let Some(index) = preferred {
            batteries[..=index].rotate_right(1);
        }
        let candidates = if configured.is_some() { &batteries[..1] } else { &batteries };
        let single = best_single_battery(candidates, settings);
        let (chosen, measurement) = match (weighted_level(candidates), single) {
            (Some((weighted, measurement)), _) => (weighted, Some(measurement)),
            (None, Some((battery, measurement))) => (vec![battery], Some(measurement)),
            (None, None) => (batteries.iter().take(1).collect(), None),
        };
        let names: Vec<String> = chosen.iter().map(|battery| battery.name().to_owned()).collect();
        let level_source = measurement.map(|measurement| LevelSource {
            battery_names: names.clone(),
            basis: measurement.basis,
            problem_count: count_problems(chosen.into_iter()),
        });

        // If the fuel gauge in use starts to fail, the level becomes unknown. Switching to another fuel gauge
        // could make the level jump, and that could trigger an automatic boot.
        if let Some(previous) = previous_source
            && !level_source.as_ref().is_some_and(|source| source.is_same(previous))
            && previous.has_new_problems(&batteries)
        {
            let (selected, others) = partition_by_name(batteries, &previous.battery_names);
            return Self { selected, others, measurement: None, level_source: None };
        }
        let (selected, others) = partition_by_name(batteries, &names);
        Self { selected, others, measurement, level_source }
    }

    /// Returns all batteries, starting with the selected ones.
    pub fn all(&self) -> impl Iterator<Item = &Supply> {
        self.selected.iter().chain(&self.others)
    }

    pub fn health(&self) -> Option<&str> {
        let known = self.all().filter_map(Supply::health).find(|health| *health != "Unknown");
        known.or_else(|| self.selected.first()?.health())
    }

    /// Returns a reading with the batteries' values. The fields about the cable and the charger are unset.
    pub fn reading(&self) -> Reading {
        let hottest = self.selected.iter().filter_map(Supply::temperature).max();
        Reading {
            level: self.measurement.map(|measurement| measurement.level),
            status: self.status().unwrap_or_default(),
            health: self.health().map(Health::from_name).unwrap_or_default(),
            temperature: hottest.or_else(|| self.others.iter().find_map(Supply::temperature)),
            voltage: self.all().find_map(Supply::voltage),
            limit: self.charge_limit(),
            ..Reading::default()
        }
    }

    fn charge_limit(&self) -> Option<Level> {
        let threshold = self.selected.first()?.optional_number("charge_control_end_threshold")?;
        if (1..100).contains(&threshold) { Some(Level::clamped(threshold)) } else { None }
    }

    /// Returns true if there is a battery for the level, but it reports no status.
    pub fn lacks_status(&self) -> bool {
        !self.selected.is_empty() && self.selected.iter().all(|battery| battery.status().is_none())
    }

    fn status(&self) -> Option<Status> {
        let statuses: Vec<Option<Status>> = self.selected.iter().map(Supply::status).collect();
        // Batteries charge and discharge one at a time, so the active battery decides the status. The
        // combined status is Full only if every battery reports Full.
        let by_priority = [
            Some(Status::Charging),
            Some(Status::Discharging),
            Some(Status::NotCharging),
            None,
            Some(Status::Full),
        ];
        let combined = by_priority.into_iter().find(|status| statuses.contains(status)).flatten();
        combined.or_else(|| self.others.iter().find_map(Supply::status))
    }
}

fn count_problems<'a>(batteries: impl Iterator<Item = &'a Supply>) -> usize {
    batteries.map(|battery| battery.problems().len()).sum()
}

/// Splits `batteries` into those that are listed in `names` and the rest.
fn partition_by_name(batteries: Vec<Supply>, names: &[String]) -> (Vec<Supply>, Vec<Supply>) {
    batteries.into_iter().partition(|battery| names.iter().any(|name| name == battery.name()))
}

/// Combines several batteries into one level, weighted by their full energy or charge. Returns the batteries
/// that were used and the level, or `None` if there are fewer than two or they cannot be weighted.
fn weighted_level(batteries: &[Supply]) -> Option<(Vec<&Supply>, LevelMeasurement)> {
    let mut used = Vec::new();
    let mut percentages = Vec::new();
    for battery in batteries {
        let level = battery.measure_level()?.level;
        if !battery.is_stub(level) {
            used.push(battery);
            percentages.push(level.percent());
        }
    }
    if used.len() < 2 {
        return None;
    }
    let combined = LevelMeasurement::combined(&used)?;
    // Some fuel gauges do not count the charge, and only their `capacity` is correct. So the combined level
    // must lie between the levels of the individual batteries.
    let min = percentages.iter().min()?.saturating_sub(LEVEL_TOLERANCE);
    let max = percentages.iter().max()? + LEVEL_TOLERANCE;
    if (min..=max).contains(&combined.level.percent()) { Some((used, combined)) } else { None }
}

/// Returns the battery to use when the batteries cannot be weighted, and its level. This is the first one
/// with a level, except that levels estimated from the voltage rank lower, and stubs (entries that seem to
/// have no physical battery) rank lowest.
fn best_single_battery<'a>(
    batteries: &'a [Supply],
    settings: &SupplySettings,
) -> Option<(&'a Supply, LevelMeasurement)> {
    let measured = batteries.iter().filter_map(|battery| {
        let from_voltage = || battery.level_from_voltage(settings.voltage_range.as_ref()?);
        Some((battery, battery.measure_level().or_else(from_voltage)?))
    });
    measured.min_by_key(|(battery, measurement)| {
        (battery.is_stub(measurement.level), measurement.basis == LevelBasis::Voltage)
    })
}
