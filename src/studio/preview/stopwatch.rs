//! The pretend device's time, which can be stopped and moved on.

use std::time::{Duration, Instant};

#[derive(Clone, Copy, Debug)]
pub enum Stopwatch {
    /// From this instant, which may be yet to come.
    Running(Instant),
    Paused(Duration),
}

impl Stopwatch {
    /// `None` until it has started.
    pub fn now(self) -> Option<Duration> {
        match self {
            Self::Running(start) => Instant::now().checked_duration_since(start),
            Self::Paused(time) => Some(time),
        }
    }

    /// When it will show `time`, if it runs.
    pub fn instant_of(self, time: Duration) -> Option<Instant> {
        match self {
            Self::Running(start) => start.checked_add(time),
            Self::Paused(_) => None,
        }
    }

    pub fn is_paused(self) -> bool {
        matches!(self, Self::Paused(_))
    }

    pub fn toggled(self) -> Self {
        match self {
            Self::Running(_) => Self::Paused(self.now().unwrap_or_default()),
            Self::Paused(time) => Instant::now().checked_sub(time).map_or(self, Self::Running),
        }
    }
}
