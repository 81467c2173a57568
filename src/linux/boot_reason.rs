//! Whether this boot is one for charging, and why.

use std::{cell::LazyCell, fmt, thread, time::Duration};

use super::{
    boot_markers::BootInfo,
    power_supply::{AttributeSet, SupplyReader, SupplySnapshot, SupplySource},
};
use crate::{
    engine::charger::{Level, Policy},
    host::config::Settings,
};

/// How long an early boot waits for the drivers of the battery and the charger.
pub const DRIVER_TIMEOUT: Duration = Duration::from_secs(3);
const DRIVER_POLL: Duration = Duration::from_millis(100);

pub enum BootReason {
    Marker(String),
    LowBattery(Level),
}

impl fmt::Display for BootReason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Marker(marker) => f.write_str(marker),
            Self::LowBattery(level) => write!(f, "hold_below_level={level}"),
        }
    }
}

pub struct BootDetection {
    /// `None` for any other boot.
    pub reason: Option<BootReason>,
    pub notes: Vec<String>,
}

impl BootDetection {
    /// The supplies are read only if a setting goes by them.
    pub fn detect(settings: &Settings, source: &SupplySource, patience: Duration) -> Self {
        let survey = LazyCell::new(|| wait_for_supplies(settings, source, patience));
        let is_plugged = || survey.has_charger();
        let is_below =
            |hold: &Level| is_plugged() && survey.reading.level.is_some_and(|it| it < *hold);
        let mut boot = BootInfo::read();
        let reason = match boot.cmdline_override() {
            Some(is_on) => is_on.then(|| BootReason::Marker("offcharge=on".into())),
            None => (boot.find(&settings.boot_markers, &is_plugged).map(BootReason::Marker))
                .or_else(|| {
                    settings.policy.hold_below_level.filter(is_below).map(BootReason::LowBattery)
                }),
        };
        Self { reason, notes: boot.notes }
    }
}

/// A boot that bears a marker was never meant to go on, however flat the battery.
pub(super) fn policy(settings: &Settings, source: &SupplySource) -> Policy {
    let reason = || BootDetection::detect(settings, source, Duration::ZERO).reason;
    let mut policy =
        Policy { charge_limit: settings.policy.effective_charge_limit(), ..settings.policy };
    policy.hold_below_level.take_if(|_| matches!(reason(), Some(BootReason::Marker(_))));
    policy
}

pub(super) fn wait_for_supplies(
    settings: &Settings,
    source: &SupplySource,
    patience: Duration,
) -> SupplySnapshot {
    let mut gauge = SupplyReader::new(source.clone(), settings.supplies.clone());
    let mut waited = Duration::ZERO;
    loop {
        let survey = gauge.read(AttributeSet::Required, waited);
        if survey.is_complete() || waited >= patience {
            return survey;
        }
        thread::sleep(DRIVER_POLL);
        waited += DRIVER_POLL;
    }
}
