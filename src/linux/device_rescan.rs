//! Schedules rescans after new hardware appears.
//!
//! Init and ueventd create device nodes, and set their owners and SELinux labels, some time after the uevent.
//! Where permission was denied, this program may get no event for those changes, so it has to retry.

use std::time::Duration;

use super::denial_cache;

/// Delays from the last hotplug event. A board's `on charger` init actions may mount file systems and load
/// modules for several seconds before they grant access to the backlight and LEDs.
const RESCAN_DELAYS: &[Duration] = &[
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(16),
];

pub struct RescanSchedule {
    folders: &'static [&'static str],
    started_at: Duration,
    remaining_delays: &'static [Duration],
}

impl RescanSchedule {
    pub fn new(folders: &'static [&'static str]) -> Self {
        Self { folders, started_at: Duration::ZERO, remaining_delays: &[] }
    }

    pub fn start(&mut self, now: Duration) {
        self.started_at = now;
        self.remaining_delays = RESCAN_DELAYS;
    }

    /// Returns when the next rescan is due, as a time since the program started. There is none unless
    /// permission was denied in one of the folders.
    pub fn deadline(&self) -> Option<Duration> {
        let next = self.started_at.saturating_add(*self.remaining_delays.first()?);
        let has_denial = self.folders.iter().any(|folder| denial_cache::has_denial_under(folder));
        if has_denial { Some(next) } else { None }
    }

    /// Returns true if a rescan is due. It then clears the cached denials, so that those files are retried.
    pub fn take_due(&mut self, now: Duration) -> bool {
        let is_due = self.deadline().is_some_and(|deadline| deadline <= now);
        let expired_count = self
            .remaining_delays
            .partition_point(|delay| self.started_at.saturating_add(*delay) <= now);
        self.remaining_delays = self.remaining_delays.get(expired_count..).unwrap_or_default();
        if is_due {
            for folder in self.folders {
                denial_cache::clear_under(folder);
            }
        }
        is_due
    }
}
