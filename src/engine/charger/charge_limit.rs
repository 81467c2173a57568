//! The charge limit: when to stop charging, when to go on, and when a board's means of stopping is no good.
//!
//! Some switches cut the input, which reads as an unplug. So near the limit, a cable that goes is
//! believed only if it stays away with charging set free.

use std::{mem, time::Duration};

use super::{ChargeControlKind, Level, Reading, Status};

/// Charging goes on this far below the limit.
pub const HYSTERESIS: Level = Level::clamped(5);
/// How long an input that was cut has to come back.
const UNPLUG_CONFIRM_TIME: Duration = Duration::from_secs(3);
/// A cable or a level that drops this soon after a stop may have done so because of it.
const VERIFY_TIME: Duration = Duration::from_secs(5);
/// A user may pull the cable at just that moment, but hardly this often in a row.
const MAX_FAILURES: u8 = 3;
/// A battery that has gained this much has not stopped charging.
const MAX_OVERSHOOT: Level = Level::clamped(3);

/// What the board is to allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ChargeMode {
    /// Whatever it did before we came.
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
    /// The level at which charging stopped. A cable that comes and goes does not change it.
    stopped_at: Option<Level>,
    /// Runs from a stop until it is seen to have upset neither the cable nor the level.
    verify_until: Option<Duration>,
    /// The cable went during a trial, and is not back yet.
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

    /// Whether a battery that does not charge is our doing.
    pub fn is_pausing(&self) -> bool {
        matches!(self.phase, Phase::Stopped | Phase::ConfirmingUnplug { .. })
    }

    /// When to read again.
    pub fn deadline(&self) -> Option<Duration> {
        match self.phase {
            Phase::ConfirmingUnplug { until } => Some(until),
            _ => self.verify_until,
        }
    }

    /// Returns whether the board's means has turned out to be no good.
    pub fn update(&mut self, reading: &Reading, now: Duration) -> bool {
        let (Some(limit), Some(level), Some(control)) =
            (self.level, reading.level, reading.charge_control)
        else {
            *self = Self::new(self.level);
            return false;
        };
        let is_near = level > limit.minus(HYSTERESIS);
        let may_stop_early = is_near && control == ChargeControlKind::Threshold;
        if reading.is_unplugged() {
            self.on_unplugged(may_stop_early, now);
            return false;
        }
        self.verify_stop(is_near, now);
        if self.failures >= MAX_FAILURES || self.has_overshot(level, reading.status) {
            *self = Self::new(self.level);
            return true;
        }
        let holds = level >= limit || (self.phase == Phase::Stopped && is_near);
        self.stopped_at = holds.then(|| self.stopped_at.unwrap_or(level));
        let next = if holds { Phase::Stopped } else { Phase::Charging };
        if mem::replace(&mut self.phase, next) != next {
            self.verify_until = (holds || may_stop_early).then(|| now + VERIFY_TIME);
        }
        false
    }

    fn on_unplugged(&mut self, may_stop_early: bool, now: Duration) {
        self.input_dropped |= self.verify_until.take().is_some();
        self.phase = match self.phase {
            Phase::Charging if !may_stop_early => Phase::Charging,
            Phase::Charging | Phase::Stopped => {
                Phase::ConfirmingUnplug { until: now + UNPLUG_CONFIRM_TIME }
            }
            Phase::ConfirmingUnplug { until } if now < until => self.phase,
            Phase::ConfirmingUnplug { .. } | Phase::Inactive => Phase::Inactive,
        };
    }

    /// For a reading with the cable in. A level that goes by the voltage sags as charging stops.
    fn verify_stop(&mut self, is_near: bool, now: Duration) {
        if self.verify_until.take_if(|until| now >= *until).is_some() {
            self.failures = 0;
        }
        let has_sagged = self.verify_until.take_if(|_| !is_near).is_some();
        if mem::take(&mut self.input_dropped) || has_sagged {
            self.failures += 1;
        }
    }

    fn has_overshot(&self, level: Level, status: Status) -> bool {
        let has_risen = self.stopped_at.is_some_and(|from| level.minus(from) >= MAX_OVERSHOOT);
        has_risen && matches!(status, Status::Charging | Status::Unknown)
    }

    /// The reading as its user should have it: drivers have many words for a charge that we stopped.
    pub fn adjust_reading(&self, mut reading: Reading) -> Reading {
        if reading.charge_control.is_some() {
            reading.limit = self.level.or(reading.limit);
        }
        if self.is_pausing() {
            reading.plugged = reading.plugged.filter(|is_in| *is_in);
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

    /// Whether each of these seconds, levels and cables makes it give up a switch.
    fn gives_up<const N: usize>(life: [(u64, i64, bool); N]) -> [bool; N] {
        let mut limit = ChargeLimit::new(Some(Level::clamped(80)));
        life.map(|(second, level, is_in)| {
            let reading = Reading {
                level: Some(Level::clamped(level)),
                status: if is_in { Status::Charging } else { Status::Discharging },
                plugged: Some(is_in),
                charge_control: Some(ChargeControlKind::Switch),
                ..Reading::default()
            };
            limit.update(&reading, Duration::from_secs(second))
        })
    }

    #[test]
    fn a_switch_that_cuts_the_input_late_is_given_up_as_the_level_climbs() {
        let life = [
            (0, 80, true),
            (5, 80, true),
            (7, 80, false),
            (8, 82, true),
            (13, 82, true),
            (15, 82, false),
            (16, 83, true),
        ];
        assert_eq!(gives_up(life), [false, false, false, false, false, false, true]);
    }

    #[test]
    fn a_level_that_sags_at_each_stop_ends_the_switching() {
        let life = [82, 70, 82, 70, 82, 70].map(|level| (0, level, true));
        assert_eq!(gives_up(life), [false, false, false, false, false, true]);
    }

    #[test]
    fn a_level_that_sinks_in_its_own_time_does_not() {
        let life =
            [0, 1, 2, 3, 4, 5, 6, 7].map(|hour| (hour * 3600, [80, 75][hour as usize % 2], true));
        assert_eq!(gives_up(life), [false; 8]);
    }
}
