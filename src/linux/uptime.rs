//! The time since the program started, including time in suspend.

use std::{mem, time::Duration};

use nix::time::{ClockId, clock_gettime};

#[derive(Clone, Copy, Debug)]
pub struct Uptime {
    start: Duration,
    /// The total time that the machine had spent in suspend at the last check.
    time_suspended: Duration,
}

impl Uptime {
    pub fn start() -> Self {
        Self { start: read_clock(ClockId::CLOCK_BOOTTIME), time_suspended: total_time_suspended() }
    }

    pub fn now(&self) -> Duration {
        read_clock(ClockId::CLOCK_BOOTTIME).saturating_sub(self.start)
    }

    /// Converts a time since the program started to a value of `CLOCK_BOOTTIME`.
    pub fn boottime_at(&self, uptime: Duration) -> Duration {
        self.start.saturating_add(uptime)
    }

    /// Converts a time since the program started to a value of `CLOCK_MONOTONIC`.
    /// The result is correct only if the machine is not suspended before that time.
    pub fn monotonic_at(&self, uptime: Duration) -> Duration {
        self.boottime_at(uptime).saturating_sub(total_time_suspended())
    }

    /// Returns true if this or any other program has suspended the machine since the last call.
    pub fn take_has_suspended(&mut self) -> bool {
        /// This is longer than any scheduling delay between reading the two clocks.
        const TOLERANCE: Duration = Duration::from_millis(200);
        let previous = mem::replace(&mut self.time_suspended, total_time_suspended());
        self.time_suspended > previous + TOLERANCE
    }
}

fn total_time_suspended() -> Duration {
    read_clock(ClockId::CLOCK_BOOTTIME).saturating_sub(read_clock(ClockId::CLOCK_MONOTONIC))
}

/// This does not fail: every supported kernel has both `CLOCK_BOOTTIME` and `CLOCK_MONOTONIC`.
fn read_clock(clock: ClockId) -> Duration {
    clock_gettime(clock).map_or(Duration::ZERO, Duration::from)
}
