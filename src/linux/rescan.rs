//! Second looks at hardware that is new. Init and ueventd make its nodes, and set its owners and
//! labels, some time after the kernel tells of it. Where something was refused, we may not see them do it.

use std::time::Duration;

use super::denial_cache;

/// After the last news. A board's `on charger` may mount and load for some seconds before it gives us its lights.
const LOOKS: &[Duration] = &[
    Duration::from_millis(250),
    Duration::from_secs(1),
    Duration::from_secs(4),
    Duration::from_secs(16),
];

pub struct Settling {
    folders: &'static [&'static str],
    since: Duration,
    looks_left: &'static [Duration],
}

impl Settling {
    pub fn of(folders: &'static [&'static str]) -> Self {
        Self { folders, since: Duration::ZERO, looks_left: &[] }
    }

    pub fn begin(&mut self, now: Duration) {
        self.since = now;
        self.looks_left = LOOKS;
    }

    pub fn deadline(&self) -> Option<Duration> {
        let next = self.since.saturating_add(*self.looks_left.first()?);
        self.folders.iter().any(|folder| denial_cache::any_below(folder)).then_some(next)
    }

    /// Whether to look now. If so, what was refused may be asked for again.
    pub fn take_look_due(&mut self, now: Duration) -> bool {
        let is_due = self.deadline().is_some_and(|at| at <= now);
        let past = self.looks_left.partition_point(|look| self.since.saturating_add(*look) <= now);
        self.looks_left = self.looks_left.get(past..).unwrap_or_default();
        if is_due {
            self.folders.iter().for_each(|folder| denial_cache::forget_below(folder));
        }
        is_due
    }
}
