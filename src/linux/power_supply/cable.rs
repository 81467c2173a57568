//! Decides whether the device is plugged in.
//!
//! Many power supplies report `online=1` without a charger, so each external supply is classified as trusted
//! (its `online=1` proves that a charger is connected) or untrusted. The battery's status and level are used
//! when no trusted supply is online.

use super::supply::Supply;
use crate::engine::charger::{Level, LevelDrop, Status};

/// The reason why `online=1` on a supply does not prove that a charger is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Untrusted {
    /// The supply's type is not a power input. Examples are OTG (USB power output), BMS (battery management
    /// system), and Samsung's Unknown, which reports `online=1` when there is no cable.
    UnexpectedType,
    /// The supply is a USB-C port or boost converter, and the device also has a trusted supply (one with a
    /// reliable `online` file). Ports and converters are also online while they output power.
    UsbPort,
    /// The supply is a USB-C port or boost converter whose status is Discharging, so it outputs power. This
    /// reason applies only if the device has no trusted supply (one with a reliable `online` file).
    Sourcing,
    /// The supply's `scope` is Device, it is not a USB input, and the device also has a trusted supply. It may
    /// be the charger of an accessory, such as a graphics tablet.
    DeviceScope,
}

/// A power supply that is not a battery and has an `online` file, such as a charger input.
#[derive(Debug)]
pub struct ExternalSupply {
    pub supply: Supply,
    pub online: Option<bool>,
    pub untrusted: Option<Untrusted>,
    /// True if the supply is online, and this is accepted as evidence that a charger is connected.
    pub indicates_cable: bool,
}

impl ExternalSupply {
    pub fn classify_all(supplies: Vec<Supply>, battery_status: Status) -> Vec<Self> {
        let has_trusted_supply = supplies.iter().any(|supply| {
            has_input_type(supply) && !is_port_or_boost(supply) && !may_charge_accessory(supply)
        });
        let classify = |supply| Self::classify(supply, has_trusted_supply, battery_status);
        supplies.into_iter().map(classify).collect()
    }

    fn classify(supply: Supply, has_trusted_supply: bool, battery_status: Status) -> Self {
        let online = supply.unsigned("online").map(|online| online != 0);
        let is_discharging = || supply.status() == Some(Status::Discharging);
        let untrusted = if !has_input_type(&supply) {
            Some(Untrusted::UnexpectedType)
        } else if is_port_or_boost(&supply) && has_trusted_supply {
            Some(Untrusted::UsbPort)
        } else if is_port_or_boost(&supply) && is_discharging() {
            Some(Untrusted::Sourcing)
        } else if may_charge_accessory(&supply) && has_trusted_supply {
            Some(Untrusted::DeviceScope)
        } else {
            None
        };
        let indicates_cable = online == Some(true)
            && (untrusted.is_none()
                || is_charging_port(&supply)
                || (battery_status != Status::Discharging && !is_discharging()));
        Self { supply, online, untrusted, indicates_cable }
    }

    pub fn is_trusted(&self) -> bool {
        self.untrusted.is_none()
    }

    /// Returns true if this supply shows that a charger is connected, whatever the other supplies report.
    pub fn proves_cable(&self) -> bool {
        self.indicates_cable && (self.is_trusted() || is_charging_port(&self.supply))
    }
}

/// Returns true if the supply's `type` is a power input. A supply without a `type` is accepted too: the
/// kernel always provides one, so that supply is a fake charger that a user has created.
fn has_input_type(supply: &Supply) -> bool {
    let supply_type = supply.text("type").unwrap_or_default().to_ascii_uppercase();
    !supply.has("type")
        || supply_type.starts_with("USB")
        || matches!(supply_type.as_str(), "MAINS" | "UPS" | "WIRELESS" | "DOCK")
}

/// Returns true if the supply's name shows that it is a USB-C port or a boost converter.
fn is_port_or_boost(supply: &Supply) -> bool {
    is_port(supply) || supply.name().ends_with("-boost")
}

fn is_port(supply: &Supply) -> bool {
    supply.name().contains("-source-psy-")
}

/// Returns true if the supply is a USB-C port that reports that it receives power.
fn is_charging_port(supply: &Supply) -> bool {
    is_port(supply) && supply.status() == Some(Status::Charging)
}

fn may_charge_accessory(supply: &Supply) -> bool {
    let is_usb =
        supply.text("type").is_some_and(|name| name.to_ascii_uppercase().starts_with("USB"));
    supply.has_device_scope() && !is_usb
}

/// Whether the device is plugged in, and which evidence decided that.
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

/// Decides the cable state from the present reading and from earlier ones.
#[derive(Debug, Default)]
pub struct CableTracker {
    /// The names of the supplies that indicated a cable most recently. They have shown that the `online` files
    /// work, so a battery status that contradicts them later is only out of date.
    last_online: Vec<String>,
    last_reported: CableState,
    /// The fall of the level while no supply proves that a cable is connected. It indicates an unplug.
    level_drop: LevelDrop,
}

impl CableTracker {
    pub fn update(
        &mut self,
        supplies: &[ExternalSupply],
        battery_status: Status,
        level: Option<Level>,
    ) -> CableState {
        let reported = self.reported_state(supplies, battery_status);
        self.last_reported = reported;
        if supplies.iter().any(|external| external.indicates_cable) {
            let online = supplies.iter().filter(|external| external.indicates_cable);
            self.last_online = online.map(|external| external.supply.name().to_owned()).collect();
        }
        if reported == CableState::PluggedByTrustedSupply || reported.plugged() == Some(false) {
            self.level_drop.skip(level);
            return reported;
        }
        match level {
            Some(level) if self.level_drop.update(level) => CableState::UnpluggedByLevelDrop,
            _ => reported,
        }
    }

    pub fn reset_peak(&mut self) {
        self.level_drop.reset_peak();
    }

    /// Returns the cable state according to the drivers, without considering a drop of the level.
    fn reported_state(&self, supplies: &[ExternalSupply], battery_status: Status) -> CableState {
        if supplies.iter().any(ExternalSupply::proves_cable) {
            return CableState::PluggedByTrustedSupply;
        }
        if supplies.iter().any(|external| external.indicates_cable) {
            return CableState::PluggedByUntrustedSupply;
        }
        // A supply that has disappeared or cannot be read has not reported an unplug.
        let is_readable = |name: &String| {
            supplies
                .iter()
                .any(|external| external.supply.name() == name && external.online.is_some())
        };
        let has_lost_charger = !self.last_online.iter().all(is_readable);
        let has_gone_offline = self.last_online.iter().any(is_readable);
        let are_all_readable =
            !has_lost_charger && supplies.iter().all(|external| external.online.is_some());
        if has_gone_offline && (are_all_readable || battery_status != Status::Charging) {
            return CableState::UnpluggedBySupplies;
        }
        let was_plugged_by_status = self.last_reported == CableState::PluggedByStatus;
        if battery_status == Status::Charging
            || (battery_status == Status::Full && was_plugged_by_status)
        {
            return CableState::PluggedByStatus;
        }
        if are_all_readable && !supplies.is_empty() {
            return CableState::UnpluggedBySupplies;
        }
        match battery_status {
            Status::Charging | Status::Full => CableState::PluggedByStatus,
            Status::Discharging => CableState::UnpluggedByStatus,
            Status::NotCharging | Status::Unknown => CableState::Unknown,
        }
    }
}
