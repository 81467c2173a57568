//! What all the supplies together say of the battery and the cable.

use std::{path::PathBuf, time::Duration};

use super::{
    battery_selection::{Batteries, Origin},
    cable::{Cable, CableWatch, Inlet},
    charge_speed::Offer,
    supply::Supply,
    time_to_full::{Climb, Forecast},
};
use crate::engine::{
    charger::{Level, Reading, State, Status},
    supply_settings::Overrides,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Battery,
    Inlet,
    /// With the reason.
    Unused(&'static str),
}

impl Role {
    pub fn of(supply: &Supply, overrides: &Overrides) -> Self {
        if overrides.is_the_battery(supply.name()) {
            Self::Battery
        } else if overrides.ignores(supply.name()) {
            Self::Unused("`ignore_supplies` names it")
        } else if supply.is_accessory() {
            Self::Unused("its scope is Device: it powers an accessory")
        } else if supply.says("type", "Battery") {
            let is_absent = supply.number("present") == Some(0);
            if is_absent { Self::Unused("the battery is not present") } else { Self::Battery }
        } else if supply.has("online") {
            Self::Inlet
        } else {
            Self::Unused("it is no battery, and has no `online` file")
        }
    }
}

/// What earlier surveys of this run have seen.
#[derive(Debug, Default)]
pub struct History {
    origin: Option<Origin>,
    cable: CableWatch,
    climb: Climb,
    /// The charge limit that this run keeps.
    pub limit: Option<Level>,
}

impl History {
    /// A level that sank while charging was stopped says nothing of the cable.
    pub fn forget_fall(&mut self) {
        self.cable.forget_level();
    }

    fn follow(&mut self, origin: &Origin) {
        if !self.origin.as_ref().is_some_and(|before| before.is_like(origin)) {
            self.cable.forget_level();
            self.climb = Climb::default();
        }
        self.origin = Some(origin.clone());
    }
}

#[derive(Debug)]
pub struct Survey {
    pub reading: Reading,
    pub(super) batteries: Batteries,
    pub(super) inlets: Vec<Inlet>,
    /// Each with the reason.
    pub(super) unused: Vec<(Supply, &'static str)>,
    pub(super) cable: Cable,
    pub(super) offer: Option<Offer>,
    pub(super) forecast: Option<Forecast>,
    pub(super) is_faked: bool,
    /// Besides those of each supply, and those that the reading shows.
    pub(super) problems: Vec<String>,
}

impl Survey {
    /// `supplies` is in the order of names.
    pub fn judge(
        supplies: Vec<Supply>,
        overrides: &Overrides,
        history: &mut History,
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
            match Role::of(&supply, overrides) {
                Role::Battery => batteries.push(supply),
                Role::Inlet => inlets.push(supply),
                Role::Unused(reason) => unused.push((supply, reason)),
            }
        }

        let batteries = Batteries::choose(batteries, overrides, history.origin.as_ref());
        batteries.origin.iter().for_each(|origin| history.follow(origin));
        let real = batteries.reading();
        let inlets = Inlet::all_of(inlets, real.status);
        let cable = history.cable.judge(&inlets, real.status, real.level);
        let limit = history.limit.or(real.limit);
        let reading = overrides.faked(Reading { plugged: cable.plugged(), limit, ..real });
        let is_faked = overrides.fake_level.is_some();

        let offer = offer(&inlets).filter(|_| !reading.is_unplugged());
        let forecast = if State::of(&reading) == State::Charging && !is_faked {
            reading.level.inspect(|level| history.climb.record(*level, now));
            Forecast::of(&batteries.counted, &reading, &history.climb, now)
        } else {
            history.climb = Climb::default();
            None
        };
        let reading = Reading {
            power: offer.and_then(Offer::power),
            speed: offer.and_then(|offer| offer.speed(overrides.fast_above)),
            minutes_to_full: forecast.map(|forecast| forecast.minutes),
            ..reading
        };
        Self { reading, batteries, inlets, unused, cable, offer, forecast, is_faked, problems }
    }

    pub fn is_present(&self) -> bool {
        !self.batteries.counted.is_empty() || self.is_faked
    }

    /// Stricter than `plugged`, which also takes a full battery for a sign of the cable.
    pub fn has_charger(&self) -> bool {
        let is_charging = self.reading.status == Status::Charging && !self.reading.is_unplugged();
        is_charging || self.chargers().next().is_some()
    }

    /// Whether the drivers of both the gauge and the charger have answered.
    pub fn is_complete(&self) -> bool {
        let knows_cable = self.has_charger() || !self.inlets.is_empty();
        self.reading.level.is_some() && knows_cable
    }

    /// The folders of the batteries that the level is really of.
    pub fn battery_folders(&self) -> Vec<PathBuf> {
        let real = self.batteries.counted.iter().filter(|_| !self.is_faked);
        real.map(|battery| battery.folder.clone()).collect()
    }

    /// The supplies that the cable rests on.
    pub(super) fn chargers(&self) -> impl Iterator<Item = &Supply> {
        let carries = |inlet: &&Inlet| match self.cable {
            Cable::InBySure => inlet.counts && inlet.doubt.is_none(),
            Cable::InByDoubtful => inlet.counts,
            _ => false,
        };
        self.inlets.iter().filter(carries).map(|inlet| &inlet.supply)
    }
}

/// A sure supply knows best. But a laptop's states nothing, and there its USB-C port does.
fn offer(inlets: &[Inlet]) -> Option<Offer> {
    let best_of = |is_wanted: fn(&Inlet) -> bool| {
        let counting = inlets.iter().filter(|inlet| inlet.counts && is_wanted(inlet));
        Offer::best(counting.map(|inlet| Offer::of(&inlet.supply)))
    };
    let sure = best_of(|inlet| inlet.doubt.is_none()).filter(|offer| offer.power().is_some());
    sure.or_else(|| best_of(|inlet| !inlet.supply.name().ends_with("-boost")))
}
