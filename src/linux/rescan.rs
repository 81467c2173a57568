//! Second looks at hardware that is new. Init and ueventd make its nodes, and set its owners and
//! labels, some time after the kernel tells of it. Where something was refused, we may not see them do it.

use std::time::Duration;

use super::denial_cache;

/// After the last news. A board's `on charger` may mount and load for some seconds before it gives us its lights.
const RESCAN_DELAYS: &[Duration] = &[
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(16),
];

pub struct RescanSchedule {
    folders: &'static [&'static str],
    since: Duration,
    remaining: &'static [Duration],
}

impl RescanSchedule {
    pub fn new(folders: &'static [&'static str]) -> Self {
        Self { folders, since: Duration::ZERO, remaining: &[] }
    }

    pub fn begin(&mut self, now: Duration) {
        self.since = now;
        self.remaining = RESCAN_DELAYS;
    }

    pub fn deadline(&self) -> Option<Duration> {
        let next = self.since.saturating_add(*self.remaining.first()?);
        self.folders.iter().any(|folder| denial_cache::has_denial_under(folder)).then_some(next)
    }

    /// Whether to look now. If so, what was refused may be asked for again.
    pub fn take_due(&mut self, now: Duration) -> bool {
        let is_due = self.deadline().is_some_and(|at| at <= now);
        let past = self.remaining.partition_point(|look| self.since.saturating_add(*look) <= now);
        self.remaining = self.remaining.get(past..).unwrap_or_default();
        if is_due {
            self.folders.iter().for_each(|folder| denial_cache::clear_under(folder));
        }
        is_due
    }
}
