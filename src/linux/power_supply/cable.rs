//! Whether a cable is in. Many supplies that say `online` mean something else by it.

use super::supply::Supply;
use crate::engine::charger::{Level, Status};

/// A battery that has lost this much is not being charged, whatever is claimed.
const FALL: i64 = 3;

/// Why a supply's `online` is not taken at its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// Such as OTG, BMS, or Samsung's Unknown, whose 1 stands for no cable.
    OddType,
    /// A USB-C port or boost converter beside a sure supply. These are online while they give power too.
    Port,
    /// Such a one with no sure supply beside it, which says that it is discharging.
    Feeding,
}

/// A supply that is no battery, and has an `online` file.
#[derive(Debug)]
pub struct Inlet {
    pub supply: Supply,
    pub online: Option<bool>,
    pub doubt: Option<Doubt>,
    /// Whether it stands for a cable right now.
    pub counts: bool,
}

impl Inlet {
    /// `battery` is the battery's status.
    pub fn all_of(supplies: Vec<Supply>, battery: Status) -> Vec<Self> {
        let has_sure = supplies.iter().any(|supply| has_sure_type(supply) && !is_port(supply));
        let judge = |supply: Supply| {
            let online = supply.amount("online").map(|online| online != 0);
            let is_discharging = || supply.status() == Some(Status::Discharging);
            let doubt = match is_port(&supply) {
                _ if !has_sure_type(&supply) => Some(Doubt::OddType),
                true if has_sure => Some(Doubt::Port),
                true if is_discharging() => Some(Doubt::Feeding),
                _ => None,
            };
            let counts = online == Some(true)
                && (doubt.is_none() || !(battery == Status::Discharging || is_discharging()));
            Self { supply, online, doubt, counts }
        };
        supplies.into_iter().map(judge).collect()
    }
}

/// The kernel gives every supply a type. One that has none is a person's stand-in for a charger.
fn has_sure_type(supply: &Supply) -> bool {
    let kind = supply.text("type").unwrap_or_default().to_ascii_uppercase();
    !supply.has("type")
        || kind.starts_with("USB")
        || matches!(kind.as_str(), "MAINS" | "UPS" | "WIRELESS" | "DOCK")
}

fn is_port(supply: &Supply) -> bool {
    supply.name().contains("-source-psy-") || supply.name().ends_with("-boost")
}

/// The verdict, by what it rests on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cable {
    InBySure,
    InByDoubtful,
    InByStatus,
    #[default]
    Unknown,
    OutBySupplies,
    OutByStatus,
    OutByFall,
}

impl Cable {
    pub fn plugged(self) -> Option<bool> {
        match self {
            Self::InBySure | Self::InByDoubtful | Self::InByStatus => Some(true),
            Self::Unknown => None,
            Self::OutBySupplies | Self::OutByStatus | Self::OutByFall => Some(false),
        }
    }
}

/// What this run has seen of the cable so far.
#[derive(Debug, Default)]
pub struct CableWatch {
    /// The supplies work, then, and a status that goes against them only lags.
    has_seen_online: bool,
    last_claim: Cable,
    /// The highest level since the cable has rested on less than a sure supply.
    peak: Option<Level>,
}

impl CableWatch {
    pub fn judge(&mut self, inlets: &[Inlet], status: Status, level: Option<Level>) -> Cable {
        let claim = self.claim(inlets, status);
        self.last_claim = claim;
        self.has_seen_online |= inlets.iter().any(|inlet| inlet.counts);
        if claim == Cable::InBySure || claim.plugged() == Some(false) {
            self.peak = None;
            return claim;
        }
        let Some(level) = level else { return claim };
        let fallen_from = Level::clamped(i64::from(level.percent()) + FALL);
        // The peak follows a falling level down, so that the first rise brings the cable back.
        let peak = self.peak.unwrap_or(level).clamp(level, fallen_from);
        self.peak = Some(peak);
        if i64::from(peak.percent() - level.percent()) >= FALL { Cable::OutByFall } else { claim }
    }

    pub fn forget_level(&mut self) {
        self.peak = None;
    }

    fn claim(&self, inlets: &[Inlet], status: Status) -> Cable {
        let counting = || inlets.iter().filter(|inlet| inlet.counts);
        let are_all_read = inlets.iter().all(|inlet| inlet.online.is_some());
        match status {
            _ if counting().any(|inlet| inlet.doubt.is_none()) => Cable::InBySure,
            _ if counting().next().is_some() => Cable::InByDoubtful,
            _ if are_all_read && self.has_seen_online => Cable::OutBySupplies,
            Status::Charging => Cable::InByStatus,
            Status::Full if self.last_claim == Cable::InByStatus => Cable::InByStatus,
            _ if are_all_read && !inlets.is_empty() => Cable::OutBySupplies,
            Status::Full => Cable::InByStatus,
            Status::Discharging => Cable::OutByStatus,
            Status::NotCharging | Status::Unknown => Cable::Unknown,
        }
    }
}
