//! The charge limit: when to stop charging, when to go on, and when a board's means of stopping is no good.
//!
//! Some switches cut the input, which reads as an unplug. So near the limit, a cable that goes is
//! believed only if it stays away with charging set free.

use std::time::Duration;

use super::{Level, Reading, Status};

/// Charging goes on this far below the limit.
pub const BAND: Level = Level::clamped(5);
/// How long an input that was cut has to come back.
const DOUBT_TIME: Duration = Duration::from_secs(3);
/// A cable that goes this soon after a change may have gone because of it.
const TRIAL_TIME: Duration = Duration::from_secs(5);
/// A user may pull the cable at just that moment, but hardly this often in a row.
const MOST_CUTS: u8 = 3;
/// A battery that has gained this much has not stopped charging.
const OVERRUN: Level = Level::clamped(3);

/// What the board is to allow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flow {
    /// Whatever it did before we came.
    #[default]
    Free,
    UpTo(Level),
    /// The battery has reached this limit.
    StoppedAt(Level),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Lifted,
    Filling,
    Holding {
        from: Level,
    },
    Doubting {
        until: Duration,
    },
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Limit {
    level: Option<Level>,
    phase: Phase,
    /// Runs from a change of flow until the cable is seen to have outlasted it.
    trial_until: Option<Duration>,
    /// The cable went during a trial, and is not back yet.
    is_cut: bool,
    cuts: u8,
}

impl Limit {
    pub fn new(level: Option<Level>) -> Self {
        Self { level, ..Self::default() }
    }

    pub fn flow(&self) -> Flow {
        match (self.phase, self.level) {
            (Phase::Filling, Some(limit)) => Flow::UpTo(limit),
            (Phase::Holding { .. }, Some(limit)) => Flow::StoppedAt(limit),
            _ => Flow::Free,
        }
    }

    /// Whether a battery that does not charge is our doing.
    pub fn is_pausing(&self) -> bool {
        matches!(self.phase, Phase::Holding { .. } | Phase::Doubting { .. })
    }

    /// When to read again.
    pub fn deadline(&self) -> Option<Duration> {
        match self.phase {
            Phase::Doubting { until } => Some(until),
            _ => self.trial_until,
        }
    }

    /// Returns whether the board's means has turned out to be no good.
    pub fn update(&mut self, reading: &Reading, now: Duration) -> bool {
        let known = self.level.zip(reading.level).filter(|_| reading.can_stop);
        let Some((limit, level)) = known else {
            *self = Self::new(self.level);
            return false;
        };
        let is_near = level > limit.minus(BAND);
        if reading.is_unplugged() {
            self.on_cable_gone(is_near, now);
            return false;
        }
        if self.has_cut_too_often(now) || self.is_overrun(level, reading.status) {
            *self = Self::new(self.level);
            return true;
        }
        let next = match self.phase {
            Phase::Holding { .. } if is_near => self.phase,
            _ if level >= limit => Phase::Holding { from: level },
            _ => Phase::Filling,
        };
        if std::mem::replace(&mut self.phase, next) != next {
            self.trial_until = is_near.then(|| now + TRIAL_TIME);
        }
        false
    }

    fn on_cable_gone(&mut self, is_near: bool, now: Duration) {
        self.is_cut |= self.trial_until.take().is_some();
        self.phase = match self.phase {
            Phase::Filling if !is_near => Phase::Filling,
            Phase::Filling | Phase::Holding { .. } => Phase::Doubting { until: now + DOUBT_TIME },
            Phase::Doubting { until } if now < until => self.phase,
            Phase::Doubting { .. } | Phase::Lifted => Phase::Lifted,
        };
    }

    /// For a reading with the cable in.
    fn has_cut_too_often(&mut self, now: Duration) -> bool {
        if std::mem::take(&mut self.is_cut) {
            self.cuts += 1;
        } else if self.trial_until.take_if(|until| now >= *until).is_some() {
            self.cuts = 0;
        }
        self.cuts >= MOST_CUTS
    }

    fn is_overrun(&self, level: Level, status: Status) -> bool {
        let Phase::Holding { from } = self.phase else { return false };
        matches!(status, Status::Charging | Status::Unknown) && level.minus(from) >= OVERRUN
    }

    /// The reading as its user should have it: drivers have many words for a charge that we stopped.
    pub fn explain(&self, mut reading: Reading) -> Reading {
        if reading.can_stop {
            reading.limit = self.level.or(reading.limit);
        }
        if self.is_pausing() {
            reading.plugged = reading.plugged.filter(|is_in| *is_in);
            reading.minutes_to_full = None;
            if reading.status != Status::Charging {
                reading.status = Status::NotCharging;
            }
        }
        reading
    }
}
