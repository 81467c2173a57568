//! Which battery gives the level, and what the batteries together say.

use super::{
    battery_values::{LevelBasis, LevelMeasurement},
    supply::Supply,
};
use crate::engine::{
    charger::{Health, Level, Reading, Status},
    supply_settings::SupplySettings,
};

/// By how much a gauge's `capacity` may differ from its charge.
const TOLERANCE: u8 = 10;

/// Where a level comes from. Levels of different origins cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LevelSource {
    names: Vec<String>,
    basis: LevelBasis,
    /// How much was amiss with those batteries' levels all the same.
    problems: usize,
}

impl LevelSource {
    pub fn is_same(&self, other: &Self) -> bool {
        self.names == other.names && self.basis == other.basis
    }

    fn includes(&self, battery: &Supply) -> bool {
        self.names.iter().any(|name| name == battery.name())
    }
}

#[derive(Debug)]
pub struct BatterySelection {
    /// Those that the level comes from, or would.
    pub selected: Vec<Supply>,
    pub others: Vec<Supply>,
    pub measurement: Option<LevelMeasurement>,
    pub level_source: Option<LevelSource>,
}

impl BatterySelection {
    /// `found` is in the order of names. `before` is the origin of the last level in this run.
    pub fn choose(
        mut found: Vec<Supply>,
        overrides: &SupplySettings,
        before: Option<&LevelSource>,
    ) -> Self {
        let named = found.iter().position(|battery| overrides.is_named_battery(battery.name()));
        if let Some(first) = named.or_else(|| found.iter().position(|it| it.name() == "battery")) {
            found[..=first].rotate_right(1);
        }
        let candidates = if named.is_some() { &found[..1] } else { &found };
        let single = best_single(candidates, overrides);
        let main = single.map_or(0, |(index, _)| index);
        let (chosen, measure) = match weighted(candidates) {
            Some((batteries, measure)) => (batteries, Some(measure)),
            None => (Vec::from_iter(found.get(main)), single.map(|(_, measure)| measure)),
        };
        let names: Vec<String> = chosen.iter().map(|battery| battery.name().to_owned()).collect();
        let origin = measure.map(|LevelMeasurement { basis, .. }| LevelSource {
            names: names.clone(),
            basis,
            problems: count_problems(chosen.into_iter()),
        });

        // A gauge that falters leaves the level unknown. A jump to another's could boot the device.
        let faltering = before.filter(|before| {
            !origin.as_ref().is_some_and(|origin| origin.is_same(before))
                && count_problems(found.iter().filter(|it| before.includes(it))) > before.problems
        });
        let names = faltering.map_or(&names, |before| &before.names);
        let (counted, others) =
            found.into_iter().partition(|battery| names.iter().any(|name| name == battery.name()));
        match faltering {
            Some(_) => Self { selected: counted, others, measurement: None, level_source: None },
            None => Self { selected: counted, others, measurement: measure, level_source: origin },
        }
    }

    /// The main one first.
    pub fn all(&self) -> impl Iterator<Item = &Supply> {
        self.selected.iter().chain(&self.others)
    }

    pub fn health(&self) -> Option<&str> {
        let known = self.all().filter_map(Supply::health).find(|it| *it != "Unknown");
        known.or_else(|| self.selected.first()?.health())
    }

    /// What the batteries themselves tell.
    pub fn reading(&self) -> Reading {
        let hottest = self.selected.iter().filter_map(Supply::temperature).max();
        Reading {
            level: self.measurement.map(|measure| measure.level),
            status: self.status().unwrap_or_default(),
            health: self.health().map(Health::from_name).unwrap_or_default(),
            temperature: hottest.or_else(|| self.others.iter().find_map(Supply::temperature)),
            voltage: self.all().find_map(Supply::voltage),
            limit: self.limit(),
            ..Reading::default()
        }
    }

    fn limit(&self) -> Option<Level> {
        let threshold = self.selected.first()?.optional_number("charge_control_end_threshold")?;
        (1..100).contains(&threshold).then(|| Level::clamped(threshold))
    }

    fn status(&self) -> Option<Status> {
        let said: Vec<Option<Status>> = self.selected.iter().map(Supply::status).collect();
        // Batteries take turns, so the busy one tells. Together they are full only if each is.
        let by_weight = [
            Some(Status::Charging),
            Some(Status::Discharging),
            Some(Status::NotCharging),
            None,
            Some(Status::Full),
        ];
        let together = by_weight.into_iter().find(|status| said.contains(status)).flatten();
        together.or_else(|| self.others.iter().find_map(Supply::status))
    }
}

fn count_problems<'a>(batteries: impl Iterator<Item = &'a Supply>) -> usize {
    batteries.map(|battery| battery.problems().len()).sum()
}

/// The batteries that count by their size, and their level, if there are several and they can be weighted.
fn weighted(batteries: &[Supply]) -> Option<(Vec<&Supply>, LevelMeasurement)> {
    let (mut counted, mut levels) = (Vec::new(), Vec::new());
    for battery in batteries {
        let level = battery.measure()?.level;
        if !battery.is_stub(level) {
            counted.push(battery);
            levels.push(level.percent());
        }
    }
    let joint = (counted.len() > 1).then(|| LevelMeasurement::combined(&counted))??;
    // Some gauges keep no count of the charge, and only their `capacity` is true.
    let (least, most) = (levels.iter().min()?, levels.iter().max()?);
    let is_between =
        (least.saturating_sub(TOLERANCE)..=most + TOLERANCE).contains(&joint.level.percent());
    is_between.then_some((counted, joint))
}

/// The battery to go by if they cannot be weighted, as its index and its level.
fn best_single(
    batteries: &[Supply],
    overrides: &SupplySettings,
) -> Option<(usize, LevelMeasurement)> {
    let measured = |(index, battery): (usize, &Supply)| {
        let by_voltage = || battery.measure_by_voltage(overrides.voltage_range.as_ref()?);
        Some((index, battery.measure().or_else(by_voltage)?))
    };
    let doubts = |(index, measure): &(usize, LevelMeasurement)| {
        (batteries[*index].is_stub(measure.level), measure.basis == LevelBasis::Voltage)
    };
    batteries.iter().enumerate().filter_map(measured).min_by_key(doubts)
}
