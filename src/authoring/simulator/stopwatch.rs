//! The pretend device's time, which can be stopped and moved on. `now` is the driver's own time.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub enum Stopwatch {
    /// It showed `from` at the driver's time `since`, which may be yet to come.
    Running {
        since: Duration,
        from: Duration,
    },
    Paused(Duration),
}

impl Stopwatch {
    pub fn starting_at(since: Duration) -> Self {
        Self::Running { since, from: Duration::ZERO }
    }

    /// `None` until it has started.
    pub fn read(self, now: Duration) -> Option<Duration> {
        match self {
            Self::Running { since, from } => Some(from.saturating_add(now.checked_sub(since)?)),
            Self::Paused(time) => Some(time),
        }
    }

    /// When it will show `time`, if it runs.
    pub fn reaches(self, time: Duration) -> Option<Duration> {
        match self {
            Self::Running { since, from } => since.checked_add(time.saturating_sub(from)),
            Self::Paused(_) => None,
        }
    }

    pub fn is_paused(self) -> bool {
        matches!(self, Self::Paused(_))
    }

    pub fn toggled(self, now: Duration) -> Self {
        match self {
            Self::Running { .. } => Self::Paused(self.read(now).unwrap_or_default()),
            Self::Paused(from) => Self::Running { since: now, from },
        }
    }
}
