//! The charge limit: decides when to stop and resume charging, and detects a charge control that fails.
//!
//! Some charge switches cut the input power, which looks like an unplug. So near the limit, an unplug is
//! accepted only if the device still reads as unplugged after charging has been enabled again.

use std::time::Duration;

use super::{ChargeControlKind, Level, Reading, Status};

/// Charging resumes when the battery level has fallen this many percentage points below the limit.
pub const HYSTERESIS: Level = Level::clamped(5);
/// How long to wait for the input power to return after charging has been enabled again.
const UNPLUG_CONFIRM_TIME: Duration = Duration::from_secs(3);
/// An unplug or a drop in the level this soon after charging was stopped may be caused by the stop.
const VERIFY_TIME: Duration = Duration::from_secs(5);
/// A charge control (a driver attribute that stops charging) is abandoned after this many failed stops in a
/// row. A single failure could be a user who unplugs the cable just as charging stops.
const MAX_FAILURES: u8 = 3;
/// If the level rises this many percentage points after charging was stopped, the stop did not work.
const MAX_OVERSHOOT: Level = Level::clamped(3);

/// How far the hardware should let the battery charge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ChargeMode {
    /// The hardware charges as it did before offcharge started.
    #[default]
    Unlimited,
    LimitedTo(Level),
    /// The battery has reached this limit.
    StoppedAt(Level),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Inactive,
    Charging,
    Stopped,
    ConfirmingUnplug {
        until: Duration,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ChargeLimit {
    level: Option<Level>,
    phase: Phase,
    /// The level at which charging stopped. Unplugging and plugging in again does not change it.
    stopped_at: Option<Level>,
    /// The end of the period after a stop in which an unplug or a drop in the level counts as a failure.
    verify_until: Option<Duration>,
    /// True if the input power disappeared before `verify_until`, and has not returned yet.
    input_dropped: bool,
    failures: u8,
}

impl ChargeLimit {
    pub fn new(level: Option<Level>) -> Self {
        Self { level, ..Self::default() }
    }

    pub fn charge_mode(&self) -> ChargeMode {
        match (self.phase, self.level) {
            (Phase::Charging, Some(limit)) => ChargeMode::LimitedTo(limit),
            (Phase::Stopped, Some(limit)) => ChargeMode::StoppedAt(limit),
            _ => ChargeMode::Unlimited,
        }
    }

    /// Returns true if the charge limit is the reason why the battery is not charging.
    pub fn is_pausing(&self) -> bool {
        matches!(self.phase, Phase::Stopped | Phase::ConfirmingUnplug { .. })
    }

    /// Returns the time at which the charge limit needs a new battery reading.
    pub fn deadline(&self) -> Option<Duration> {
        match self.phase {
            Phase::ConfirmingUnplug { until } => Some(until),
            _ => self.verify_until,
        }
    }

    /// Processes a new reading. Returns true if it shows that the active charge control does not work.
    pub fn update(&mut self, reading: &Reading, now: Duration) -> bool {
        let (Some(limit), Some(level), Some(control)) =
            (self.level, reading.level, reading.charge_control)
        else {
            *self = Self::new(self.level);
            return false;
        };
        let is_near_limit = level > limit.minus(HYSTERESIS);
        let may_stop_early = is_near_limit && control == ChargeControlKind::Threshold;
        if reading.is_unplugged() {
            self.on_unplugged(may_stop_early, now);
            return false;
        }
        self.verify_stop(is_near_limit, now);
        if self.failures >= MAX_FAILURES || self.has_overshot(level, reading.status) {
            *self = Self::new(self.level);
            return true;
        }
        let should_stop = level >= limit || (self.phase == Phase::Stopped && is_near_limit);
        self.stopped_at = if should_stop { self.stopped_at.or(Some(level)) } else { None };
        let next_phase = if should_stop { Phase::Stopped } else { Phase::Charging };
        if next_phase != self.phase {
            self.phase = next_phase;
            let may_have_stopped = should_stop || may_stop_early;
            self.verify_until = if may_have_stopped { Some(now + VERIFY_TIME) } else { None };
        }
        false
    }

    fn on_unplugged(&mut self, may_stop_early: bool, now: Duration) {
        if self.verify_until.is_some() {
            self.verify_until = None;
            self.input_dropped = true;
        }
        self.phase = match self.phase {
            Phase::Charging if !may_stop_early => Phase::Charging,
            Phase::Charging | Phase::Stopped => {
                Phase::ConfirmingUnplug { until: now + UNPLUG_CONFIRM_TIME }
            }
            Phase::ConfirmingUnplug { until } if now < until => self.phase,
            Phase::ConfirmingUnplug { .. } | Phase::Inactive => Phase::Inactive,
        };
    }

    /// Counts a failure if stopping the charge cut the input power or lowered the level. A level that is
    /// derived from the voltage drops when charging stops. Called only while plugged in.
    fn verify_stop(&mut self, is_near_limit: bool, now: Duration) {
        let mut level_dropped = false;
        if let Some(until) = self.verify_until {
            if now >= until {
                self.verify_until = None;
                self.failures = 0;
            } else if !is_near_limit {
                self.verify_until = None;
                level_dropped = true;
            }
        }
        if self.input_dropped || level_dropped {
            self.input_dropped = false;
            self.failures += 1;
        }
    }

    fn has_overshot(&self, level: Level, status: Status) -> bool {
        let has_risen =
            self.stopped_at.is_some_and(|stop_level| level.minus(stop_level) >= MAX_OVERSHOOT);
        has_risen && matches!(status, Status::Charging | Status::Unknown)
    }

    /// Corrects a reading for the effects of the charge limit. Drivers report a stopped charge with
    /// different statuses, which all become `NotCharging`.
    pub fn adjust_reading(&self, mut reading: Reading) -> Reading {
        if reading.charge_control.is_some() {
            reading.limit = self.level.or(reading.limit);
        }
        if self.is_pausing() {
            if reading.is_unplugged() {
                reading.plugged = None;
            }
            reading.minutes_to_full = None;
        }
        let is_stopped = match reading.status {
            Status::Charging => false,
            Status::Full if self.phase == Phase::Charging => {
                reading.charge_control == Some(ChargeControlKind::Threshold)
            }
            _ => self.is_pausing(),
        };
        if is_stopped {
            reading.status = Status::NotCharging;
        }
        reading
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Feeds `(second, level, is_plugged)` readings to a limit of 80 % that uses a charge switch.
    /// Returns, for each reading, whether the switch was reported as failed.
    fn failures_reported<const N: usize>(readings: [(u64, i64, bool); N]) -> [bool; N] {
        let mut limit = ChargeLimit::new(Some(Level::clamped(80)));
        readings.map(|(second, level, is_plugged)| {
            let reading = Reading {
                level: Some(Level::clamped(level)),
                status: if is_plugged { Status::Charging } else { Status::Discharging },
                plugged: Some(is_plugged),
                charge_control: Some(ChargeControlKind::Switch),
                ..Reading::default()
            };
            limit.update(&reading, Duration::from_secs(second))
        })
    }

    #[test]
    fn a_switch_that_cuts_the_input_late_fails_when_the_level_keeps_rising() {
        let readings = [
            (0, 80, true),
            (5, 80, true),
            (7, 80, false),
            (8, 82, true),
            (13, 82, true),
            (15, 82, false),
            (16, 83, true),
        ];
        assert_eq!(failures_reported(readings), [false, false, false, false, false, false, true]);
    }

    #[test]
    fn a_switch_fails_if_the_level_drops_at_every_stop() {
        let readings = [82, 70, 82, 70, 82, 70].map(|level| (0, level, true));
        assert_eq!(failures_reported(readings), [false, false, false, false, false, true]);
    }

    #[test]
    fn a_level_that_falls_slowly_is_not_a_failure() {
        let readings =
            [0, 1, 2, 3, 4, 5, 6, 7].map(|hour| (hour * 3600, [80, 75][hour as usize % 2], true));
        assert_eq!(failures_reported(readings), [false; 8]);
    }
}
