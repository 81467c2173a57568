//! What all the supplies together say of the battery and the cable.

use std::path::Path;

use super::{Overrides, supply::Supply};
use crate::{
    charger::{Health, Reading, Status},
    files,
};

#[derive(Debug)]
pub struct Survey {
    pub reading: Reading,
    /// The main one first.
    pub(super) batteries: Vec<Supply>,
    /// How many of them the level comes from.
    pub(super) counted: usize,
    /// Each with whether it is online.
    pub(super) chargers: Vec<(Supply, Option<bool>)>,
    /// Each with the reason.
    pub(super) unused: Vec<(Supply, &'static str)>,
    is_faked: bool,
    problems: Vec<String>,
}

impl Survey {
    pub fn take(folder: &Path, overrides: &Overrides) -> Self {
        let mut survey = Self {
            reading: Reading::default(),
            batteries: Vec::new(),
            counted: 0,
            chargers: Vec::new(),
            unused: Vec::new(),
            is_faked: overrides.fake_level.is_some(),
            problems: Vec::new(),
        };
        let paths = files::entries(folder, "");
        if let Some(error) = paths.is_empty().then(|| folder.read_dir().err()).flatten() {
            survey.problems.push(format!("{} cannot be listed: {error}.", folder.display()));
        }
        for path in paths.into_iter().filter(|path| !path.is_file()) {
            survey.sort_in(Supply::new(path), overrides);
        }
        let chosen = overrides.battery.as_deref();
        let place_of = |name| survey.batteries.iter().position(|it| it.name() == name);
        if let Some(main) = chosen.and_then(place_of).or_else(|| place_of("battery")) {
            survey.batteries[..=main].rotate_right(1);
        }
        let is_chosen = survey.batteries.first().is_some_and(|main| Some(main.name()) == chosen);
        if let Some(name) = chosen.filter(|_| !is_chosen) {
            survey.problems.push(format!(
                "The `battery` setting names `{name}`, but there is no such supply."
            ));
        }
        survey.reading = overrides.faked(survey.read(is_chosen));
        survey
    }

    fn sort_in(&mut self, supply: Supply, overrides: &Overrides) {
        let reason = if overrides.battery.as_deref() == Some(supply.name()) {
            return self.batteries.push(supply);
        } else if overrides.ignored.iter().any(|name| name == supply.name()) {
            "`ignore_supplies` names it"
        } else if supply.says("scope", "Device") {
            "its scope is Device: it powers an accessory"
        } else if supply.says("type", "Battery") {
            if supply.number("present") != Some(0) {
                return self.batteries.push(supply);
            }
            "the battery is not present"
        } else if supply.has("online") {
            let online = supply.number("online").map(|online| online != 0);
            return self.chargers.push((supply, online));
        } else {
            "it is no battery, and has no `online` file"
        };
        self.unused.push((supply, reason));
    }

    fn read(&mut self, is_chosen: bool) -> Reading {
        let batteries = &self.batteries;
        let joint =
            (batteries.len() > 1 && !is_chosen).then(|| Supply::joint_level(batteries)).flatten();
        self.counted = if joint.is_some() { batteries.len() } else { batteries.len().min(1) };
        let (counted, others) = batteries.split_at(self.counted);

        let statuses: Vec<Status> = counted.iter().filter_map(Supply::status).collect();
        let by_weight = [
            Status::Charging,
            Status::Discharging,
            Status::NotCharging,
            Status::Unknown,
            Status::Full,
        ];
        let status = by_weight.into_iter().find(|status| statuses.contains(status));
        let status = status.or_else(|| others.iter().find_map(Supply::status)).unwrap_or_default();
        let hottest = counted.iter().filter_map(Supply::temperature).max();
        Reading {
            level: joint.or_else(|| batteries.first()?.level()),
            status,
            plugged: self.plugged(status),
            health: Health::from_name(
                &batteries.iter().find_map(|it| it.text("health")).unwrap_or_default(),
            ),
            temperature: hottest.or_else(|| others.iter().find_map(Supply::temperature)),
            voltage: batteries.iter().find_map(Supply::voltage),
        }
    }

    fn plugged(&self, status: Status) -> Option<bool> {
        let all_offline = self.chargers.iter().all(|(_, online)| *online == Some(false));
        match status {
            _ if self.online().next().is_some() => Some(true),
            _ if all_offline && !self.chargers.is_empty() => Some(false),
            Status::Charging | Status::Full => Some(true),
            Status::Discharging => Some(false),
            Status::NotCharging | Status::Unknown => None,
        }
    }

    pub(super) fn online(&self) -> impl Iterator<Item = &Supply> {
        self.chargers.iter().filter(|(_, online)| *online == Some(true)).map(|(supply, _)| supply)
    }

    pub fn is_present(&self) -> bool {
        !self.batteries.is_empty() || self.is_faked
    }

    /// Sentences, on all that has been read so far.
    pub fn problems(&self) -> Vec<String> {
        let Reading { level, status, plugged, .. } = self.reading;
        let findings = [
            (
                !self.is_present(),
                "No battery was found: is its driver loaded? For a board with none, set `fake_level`.",
            ),
            (
                self.is_present() && level.is_none(),
                "The level is unknown: the battery gives no `capacity`, energy or charge to tell it by.",
            ),
            (
                status == Status::Charging && self.online().next().is_none() && !self.is_faked,
                "The battery says \"Charging\", but no charger is online: is a driver missing, or may its `online` file not be read?",
            ),
            (
                self.is_present() && plugged.is_none(),
                "Nothing tells whether a cable is in, so it counts as plugged in and unplugging goes unnoticed.",
            ),
        ];
        let chargers = self.chargers.iter().map(|(supply, _)| supply);
        let supplies =
            self.batteries.iter().chain(chargers).chain(self.unused.iter().map(|it| &it.0));
        let found =
            findings.into_iter().filter(|(is_so, _)| *is_so).map(|(_, words)| words.to_owned());
        self.problems
            .iter()
            .cloned()
            .chain(supplies.flat_map(Supply::problems))
            .chain(found)
            .collect()
    }
}
