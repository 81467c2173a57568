//! The program's age, on a clock that runs on in suspend.

use std::{mem, time::Duration};

use nix::time::{ClockId, clock_gettime};

#[derive(Clone, Copy, Debug)]
pub struct Uptime {
    start: Duration,
    asleep: Duration,
}

impl Uptime {
    pub fn start() -> Self {
        Self { start: read(ClockId::CLOCK_BOOTTIME), asleep: time_asleep() }
    }

    pub fn now(&self) -> Duration {
        read(ClockId::CLOCK_BOOTTIME).saturating_sub(self.start)
    }

    /// The reading of `CLOCK_BOOTTIME` at which the program is `age` old.
    pub fn boot_time(&self, age: Duration) -> Duration {
        self.start.saturating_add(age)
    }

    /// Likewise of `CLOCK_MONOTONIC`, if the machine stays awake until then.
    pub fn monotonic_time(&self, age: Duration) -> Duration {
        self.boot_time(age).saturating_sub(time_asleep())
    }

    /// Whether the machine was suspended since this was last asked, by us or anyone else.
    pub fn take_has_suspended(&mut self) -> bool {
        /// More than we could be held up between reading the two clocks.
        const NOTICEABLE: Duration = Duration::from_millis(200);
        let before = mem::replace(&mut self.asleep, time_asleep());
        self.asleep > before + NOTICEABLE
    }
}

fn time_asleep() -> Duration {
    read(ClockId::CLOCK_BOOTTIME).saturating_sub(read(ClockId::CLOCK_MONOTONIC))
}

/// Every kernel that can run the program has both clocks.
fn read(clock: ClockId) -> Duration {
    clock_gettime(clock).map_or(Duration::ZERO, Duration::from)
}
