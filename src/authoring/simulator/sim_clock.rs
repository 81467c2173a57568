//! The clock of a simulated device, which can be paused and advanced by hand.
//!
//! "Host time" and `now` mean the time of the program that runs the simulation. "Device time" is the time
//! that this clock shows.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub enum SimClock {
    /// The clock shows `device_start` at the host time `host_start`, which may be in the future.
    Running {
        host_start: Duration,
        device_start: Duration,
    },
    Paused(Duration),
}

impl SimClock {
    pub fn starting_at(host_start: Duration) -> Self {
        Self::Running { host_start, device_start: Duration::ZERO }
    }

    /// Returns the device time, or `None` if the clock has not started yet.
    pub fn read(self, now: Duration) -> Option<Duration> {
        match self {
            Self::Running { host_start, device_start } => {
                Some(device_start.saturating_add(now.checked_sub(host_start)?))
            }
            Self::Paused(device_time) => Some(device_time),
        }
    }

    /// Returns the host time at which the clock reaches `device_time`, or `None` if the clock is paused.
    pub fn to_host_time(self, device_time: Duration) -> Option<Duration> {
        match self {
            Self::Running { host_start, device_start } => {
                host_start.checked_add(device_time.saturating_sub(device_start))
            }
            Self::Paused(_) => None,
        }
    }

    pub fn is_paused(self) -> bool {
        matches!(self, Self::Paused(_))
    }

    pub fn toggled(self, now: Duration) -> Self {
        match self {
            Self::Running { .. } => Self::Paused(self.read(now).unwrap_or_default()),
            Self::Paused(device_start) => Self::Running { host_start: now, device_start },
        }
    }
}
