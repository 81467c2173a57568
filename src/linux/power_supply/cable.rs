//! Whether a cable is in. Many supplies that say `online` mean something else by it.

use super::supply::Supply;
use crate::engine::charger::{Level, Status};

/// A battery that has lost this much is not being charged, whatever is claimed.
const UNPLUG_LEVEL_DROP: i64 = 3;

/// Why a supply's `online` is not taken at its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Untrusted {
    /// Such as OTG, BMS, or Samsung's Unknown, whose 1 stands for no cable.
    UnexpectedType,
    /// A USB-C port or boost converter beside a sure supply. These are online while they give power too.
    UsbPort,
    /// Such a one with no sure supply beside it, which says that it is discharging.
    Sourcing,
}

/// A supply that is no battery, and has an `online` file.
#[derive(Debug)]
pub struct ExternalSupply {
    pub supply: Supply,
    pub online: Option<bool>,
    pub untrusted: Option<Untrusted>,
    /// Whether it stands for a cable right now.
    pub indicates_cable: bool,
}

impl ExternalSupply {
    /// `battery` is the battery's status.
    pub fn classify_all(supplies: Vec<Supply>, battery: Status) -> Vec<Self> {
        let has_sure = supplies.iter().any(|supply| has_input_type(supply) && !is_port(supply));
        let judge = |supply: Supply| {
            let online = supply.unsigned("online").map(|online| online != 0);
            let is_discharging = || supply.status() == Some(Status::Discharging);
            let doubt = match is_port(&supply) {
                _ if !has_input_type(&supply) => Some(Untrusted::UnexpectedType),
                true if has_sure => Some(Untrusted::UsbPort),
                true if is_discharging() => Some(Untrusted::Sourcing),
                _ => None,
            };
            let counts = online == Some(true)
                && (doubt.is_none() || !(battery == Status::Discharging || is_discharging()));
            Self { supply, online, untrusted: doubt, indicates_cable: counts }
        };
        supplies.into_iter().map(judge).collect()
    }
}

/// The kernel gives every supply a type. One that has none is a person's stand-in for a charger.
fn has_input_type(supply: &Supply) -> bool {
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
pub enum CableState {
    PluggedByTrustedSupply,
    PluggedByUntrustedSupply,
    PluggedByStatus,
    #[default]
    Unknown,
    UnpluggedBySupplies,
    UnpluggedByStatus,
    UnpluggedByLevelDrop,
}

impl CableState {
    pub fn plugged(self) -> Option<bool> {
        match self {
            Self::PluggedByTrustedSupply
            | Self::PluggedByUntrustedSupply
            | Self::PluggedByStatus => Some(true),
            Self::Unknown => None,
            Self::UnpluggedBySupplies | Self::UnpluggedByStatus | Self::UnpluggedByLevelDrop => {
                Some(false)
            }
        }
    }
}

/// What this run has seen of the cable so far.
#[derive(Debug, Default)]
pub struct CableTracker {
    /// The supplies work, then, and a status that goes against them only lags.
    has_seen_online: bool,
    last_reported: CableState,
    /// The highest level since the cable has rested on less than a sure supply.
    peak: Option<Level>,
}

impl CableTracker {
    pub fn update(
        &mut self,
        inlets: &[ExternalSupply],
        status: Status,
        level: Option<Level>,
    ) -> CableState {
        let claim = self.reported_state(inlets, status);
        self.last_reported = claim;
        self.has_seen_online |= inlets.iter().any(|inlet| inlet.indicates_cable);
        if claim == CableState::PluggedByTrustedSupply || claim.plugged() == Some(false) {
            self.peak = None;
            return claim;
        }
        let Some(level) = level else { return claim };
        let fallen_from = Level::clamped(i64::from(level.percent()) + UNPLUG_LEVEL_DROP);
        // The peak follows a falling level down, so that the first rise brings the cable back.
        let peak = self.peak.unwrap_or(level).clamp(level, fallen_from);
        self.peak = Some(peak);
        if i64::from(peak.percent() - level.percent()) >= UNPLUG_LEVEL_DROP {
            CableState::UnpluggedByLevelDrop
        } else {
            claim
        }
    }

    pub fn reset_peak(&mut self) {
        self.peak = None;
    }

    fn reported_state(&self, inlets: &[ExternalSupply], status: Status) -> CableState {
        let counting = || inlets.iter().filter(|inlet| inlet.indicates_cable);
        let are_all_read = inlets.iter().all(|inlet| inlet.online.is_some());
        match status {
            _ if counting().any(|inlet| inlet.untrusted.is_none()) => {
                CableState::PluggedByTrustedSupply
            }
            _ if counting().next().is_some() => CableState::PluggedByUntrustedSupply,
            _ if are_all_read && self.has_seen_online => CableState::UnpluggedBySupplies,
            Status::Charging => CableState::PluggedByStatus,
            Status::Full if self.last_reported == CableState::PluggedByStatus => {
                CableState::PluggedByStatus
            }
            _ if are_all_read && !inlets.is_empty() => CableState::UnpluggedBySupplies,
            Status::Full => CableState::PluggedByStatus,
            Status::Discharging => CableState::UnpluggedByStatus,
            Status::NotCharging | Status::Unknown => CableState::Unknown,
        }
    }
}
