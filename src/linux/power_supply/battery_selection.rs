//! Which battery gives the level, and what the batteries together say.

use super::{
    battery_values::{Basis, Measure},
    supply::Supply,
};
use crate::engine::{
    charger::{Health, Level, Reading, Status},
    supply_settings::Overrides,
};

/// By how much a gauge's `capacity` may differ from its charge.
const LEEWAY: u8 = 10;

/// Where a level comes from. Levels of different origins cannot be compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    names: Vec<String>,
    basis: Basis,
    /// How much was amiss with those batteries' levels all the same.
    problems: usize,
}

impl Origin {
    pub fn is_like(&self, other: &Self) -> bool {
        self.names == other.names && self.basis == other.basis
    }

    fn includes(&self, battery: &Supply) -> bool {
        self.names.iter().any(|name| name == battery.name())
    }
}

#[derive(Debug)]
pub struct Batteries {
    /// Those that the level comes from, or would.
    pub counted: Vec<Supply>,
    pub others: Vec<Supply>,
    pub measure: Option<Measure>,
    pub origin: Option<Origin>,
}

impl Batteries {
    /// `found` is in the order of names. `before` is the origin of the last level in this run.
    pub fn choose(mut found: Vec<Supply>, overrides: &Overrides, before: Option<&Origin>) -> Self {
        let named = found.iter().position(|battery| overrides.is_the_battery(battery.name()));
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
        let origin = measure.map(|Measure { basis, .. }| Origin {
            names: names.clone(),
            basis,
            problems: count_problems(chosen.into_iter()),
        });

        // A gauge that falters leaves the level unknown. A jump to another's could boot the device.
        let faltering = before.filter(|before| {
            !origin.as_ref().is_some_and(|origin| origin.is_like(before))
                && count_problems(found.iter().filter(|it| before.includes(it))) > before.problems
        });
        let names = faltering.map_or(&names, |before| &before.names);
        let (counted, others) =
            found.into_iter().partition(|battery| names.iter().any(|name| name == battery.name()));
        match faltering {
            Some(_) => Self { counted, others, measure: None, origin: None },
            None => Self { counted, others, measure, origin },
        }
    }

    /// The main one first.
    pub fn all(&self) -> impl Iterator<Item = &Supply> {
        self.counted.iter().chain(&self.others)
    }

    pub fn health(&self) -> Option<&str> {
        let known = self.all().filter_map(Supply::health).find(|it| *it != "Unknown");
        known.or_else(|| self.counted.first()?.health())
    }

    /// What the batteries themselves tell.
    pub fn reading(&self) -> Reading {
        let hottest = self.counted.iter().filter_map(Supply::temperature).max();
        Reading {
            level: self.measure.map(|measure| measure.level),
            status: self.status().unwrap_or_default(),
            health: self.health().map(Health::from_name).unwrap_or_default(),
            temperature: hottest.or_else(|| self.others.iter().find_map(Supply::temperature)),
            voltage: self.all().find_map(Supply::voltage),
            limit: self.limit(),
            ..Reading::default()
        }
    }

    fn limit(&self) -> Option<Level> {
        let threshold = self.counted.first()?.hint("charge_control_end_threshold")?;
        (1..100).contains(&threshold).then(|| Level::clamped(threshold))
    }

    fn status(&self) -> Option<Status> {
        let said: Vec<Option<Status>> = self.counted.iter().map(Supply::status).collect();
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
fn weighted(batteries: &[Supply]) -> Option<(Vec<&Supply>, Measure)> {
    let (mut counted, mut levels) = (Vec::new(), Vec::new());
    for battery in batteries {
        let level = battery.measure()?.level;
        if !battery.is_hollow(level) {
            counted.push(battery);
            levels.push(level.percent());
        }
    }
    let joint = (counted.len() > 1).then(|| Measure::joint(&counted))??;
    // Some gauges keep no count of the charge, and only their `capacity` is true.
    let (least, most) = (levels.iter().min()?, levels.iter().max()?);
    let is_between =
        (least.saturating_sub(LEEWAY)..=most + LEEWAY).contains(&joint.level.percent());
    is_between.then_some((counted, joint))
}

/// The battery to go by if they cannot be weighted, as its index and its level.
fn best_single(batteries: &[Supply], overrides: &Overrides) -> Option<(usize, Measure)> {
    let measured = |(index, battery): (usize, &Supply)| {
        let by_voltage = || battery.measure_by_voltage(overrides.voltage_range.as_ref()?);
        Some((index, battery.measure().or_else(by_voltage)?))
    };
    let doubts = |(index, measure): &(usize, Measure)| {
        (batteries[*index].is_hollow(measure.level), measure.basis == Basis::Voltage)
    };
    batteries.iter().enumerate().filter_map(measured).min_by_key(doubts)
}
