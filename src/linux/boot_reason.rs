//! Detects whether the device was started only to charge (a charger boot), and what shows this.

use std::{
    cell::LazyCell,
    fmt, thread,
    time::{Duration, Instant},
};

use super::{
    boot_markers::{BootInfo, Cable},
    power_supply::{AttributeSet, SupplyReader, SupplySnapshot, SupplySource},
};
use crate::{
    engine::charger::{Level, Policy},
    host::config::{BootAction, Settings},
};

/// How long an early boot waits for the drivers of the battery and the charger.
pub const DRIVER_TIMEOUT: Duration = Duration::from_secs(3);
const DRIVER_POLL_INTERVAL: Duration = Duration::from_millis(100);

pub enum BootReason {
    /// The text of the boot marker that was found, such as `androidboot.mode=charger`.
    Marker(String),
    /// The device is plugged in, and its battery is below this `hold_below_level` setting.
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
    /// `None` if this is not a charger boot.
    pub reason: Option<BootReason>,
    /// Messages about boot markers that could not be read or were ignored.
    pub warnings: Vec<String>,
}

impl BootDetection {
    /// Detects whether this is a charger boot. Reads the power supplies only if a setting depends on them,
    /// and then waits up to `timeout` for their drivers.
    pub fn detect(settings: &Settings, source: &SupplySource, timeout: Duration) -> Self {
        let snapshot = LazyCell::new(|| wait_for_supplies(settings, source, timeout));
        let cable = || {
            if snapshot.has_charger() {
                Cable::In
            } else if snapshot.reading.is_unplugged() {
                Cable::Out
            } else {
                Cable::Unknown
            }
        };
        let mut boot_info = BootInfo::read();
        let reason = if let Some(is_forced_on) = boot_info.cmdline_override() {
            if is_forced_on { Some(BootReason::Marker("offcharge=on".into())) } else { None }
        } else if let Some(marker) = boot_info.find_marker(&settings.boot_markers, &cable) {
            Some(BootReason::Marker(marker))
        } else if let Some(threshold) = settings.policy.hold_below_level
            && cable() == Cable::In
            && snapshot.reading.level.is_some_and(|level| level < threshold)
        {
            Some(BootReason::LowBattery(threshold))
        } else {
            None
        };
        Self { reason, warnings: boot_info.notes }
    }
}

/// Returns the charger's settings (`Policy`) for this boot, with the effective charge limit.
///
/// `hold_below_level` continues the boot once the battery reaches that level. It is turned off if a boot
/// marker such as `androidboot.mode=charger` is present, because a charger boot must not continue by itself,
/// however empty the battery was.
pub(super) fn effective_policy(settings: &Settings, source: &SupplySource) -> Policy {
    let mut policy =
        Policy { charge_limit: settings.policy.effective_charge_limit(), ..settings.policy };
    // A reboot may lead back to charger mode, so it keeps the longer default.
    if settings.boot_action != BootAction::Reboot {
        policy.boot_without_key = Duration::from_secs(30);
    }
    if policy.hold_below_level.is_some() {
        // Without `hold_below_level`, only a marker is detected, and most markers need no battery reading.
        let mut markers_only = settings.clone();
        markers_only.policy.hold_below_level = None;
        if BootDetection::detect(&markers_only, source, Duration::ZERO).reason.is_some() {
            policy.hold_below_level = None;
        }
    }
    policy
}

pub(super) fn wait_for_supplies(
    settings: &Settings,
    source: &SupplySource,
    timeout: Duration,
) -> SupplySnapshot {
    let mut reader = SupplyReader::new(source.clone(), &settings.supplies, AttributeSet::Required);
    let start = Instant::now();
    loop {
        let snapshot = reader.read(start.elapsed());
        if snapshot.is_complete() || start.elapsed() >= timeout {
            return snapshot;
        }
        thread::sleep(DRIVER_POLL_INTERVAL);
    }
}
