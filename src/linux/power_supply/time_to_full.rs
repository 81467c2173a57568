//! The time to full: the gauge's own, else an estimate. It is unknown rather than wild.

use std::time::Duration;

use super::supply::Supply;
use crate::engine::charger::{Level, Reading, Status};

const HOUR: f64 = 3600.0;
/// This also rules out 65535 s, which gauges give for "unknown".
const LONGEST: f64 = 12.0 * HOUR;
/// Six whole batteries an hour. No charger is faster.
const FASTEST_PACE: f64 = 6.0 / HOUR;
/// The share from which the voltage is held, and the current falls with what is missing.
const KNEE: f64 = 0.8;
/// The share that the falling current would tend to, were the charge not ended at 1.
const ASYMPTOTE: f64 = 1.02;
/// The rate goes by at least this many of the latest rises of the level, and at most that many.
const FEWEST_RISES: usize = 3;
const MOST_RISES: usize = 10;
/// Steps of the level beyond these are the gauge correcting itself.
const STEPS: std::ops::RangeInclusive<i16> = -2..=5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EstimateMethod {
    Gauge,
    Rate,
    Current,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeToFull {
    pub minutes: u32,
    pub method: EstimateMethod,
    /// Full, or the charge limit.
    pub goal: Level,
}

impl TimeToFull {
    /// For `batteries` that are charging.
    pub fn estimate(
        batteries: &[Supply],
        reading: &Reading,
        climb: &LevelHistory,
        now: Duration,
    ) -> Option<Self> {
        let goal = reading.limit.unwrap_or(Level::FULL);
        let left = |goal| reading.level.map(|level| effort(goal) - effort(level));
        let at = |pace: Option<f64>| Some(left(goal)? / pace.filter(|pace| *pace <= FASTEST_PACE)?);
        let by_gauge = |file| {
            let [battery] = batteries else { return None };
            let share = if goal == Level::FULL { 1.0 } else { left(goal)? / left(Level::FULL)? };
            Some(battery.optional_number(file)? as f64 * share)
                .filter(|seconds| *seconds <= LONGEST * share)
        };
        // Under any other status, nothing tells which way the current flows.
        let level = reading.level.filter(|_| reading.status == Status::Charging);
        let by_current = level.and_then(|level| Some(inflow(batteries)? * drag(level)));
        let guesses = [
            (EstimateMethod::Gauge, by_gauge("time_to_full_now")),
            (EstimateMethod::Gauge, by_gauge("time_to_full_avg")),
            (EstimateMethod::Rate, at(climb.pace(now))),
            (EstimateMethod::Current, at(by_current)),
        ];
        guesses.into_iter().find_map(|(method, seconds)| {
            let seconds = seconds.filter(|seconds| *seconds > 0.0 && *seconds <= LONGEST)?;
            Some(Self { minutes: (seconds / 60.0).ceil() as u32, method, goal })
        })
    }
}

fn share(level: Level) -> f64 {
    f64::from(level.percent()) / 100.0
}

/// How many times more slowly than below the knee a battery fills at `level`.
fn drag(level: Level) -> f64 {
    (ASYMPTOTE - KNEE) / (ASYMPTOTE - share(level).max(KNEE))
}

/// The time from empty to `level`, where 1 would fill the battery if there were no taper.
/// A *pace* is effort a second, and stays the same throughout a charge.
fn effort(level: Level) -> f64 {
    share(level).min(KNEE) + (ASYMPTOTE - KNEE) * drag(level).ln()
}

/// The share of their size that `batteries` gain in a second.
fn inflow(batteries: &[Supply]) -> Option<f64> {
    let by = |flows: [&str; 2], sizes: [&str; 2]| {
        let (mut flow, mut size) = (0.0, 0.0);
        for battery in batteries {
            let first_of =
                |files: [&str; 2]| files.into_iter().find_map(|file| battery.optional_number(file));
            flow += first_of(flows).unwrap_or(0).unsigned_abs() as f64;
            size += first_of(sizes).filter(|size| *size > 0)? as f64;
        }
        (flow > 0.0).then(|| flow / size / HOUR)
    };
    by(["current_avg", "current_now"], ["charge_full", "charge_full_design"])
        .or_else(|| by(["power_avg", "power_now"], ["energy_full", "energy_full_design"]))
}

/// How the level has risen in this charge.
#[derive(Debug, Default)]
pub struct LevelHistory {
    top: Option<Level>,
    /// When each of the latest levels was first seen. Of the very first, only a part was left to climb.
    rises: Vec<(Duration, Level)>,
}

impl LevelHistory {
    pub fn record(&mut self, level: Level, now: Duration) {
        let step = self.top.map(|top| i16::from(level.percent()) - i16::from(top.percent()));
        match step.filter(|step| STEPS.contains(step)) {
            None => *self = Self { top: Some(level), rises: Vec::new() },
            Some(1..) => {
                self.top = Some(level);
                if self.rises.len() == MOST_RISES {
                    self.rises.remove(0);
                }
                self.rises.push((now, level));
            }
            Some(_) => {}
        }
    }

    fn pace(&self, now: Duration) -> Option<f64> {
        let (&(began, bottom), &(rose, top)) = (self.rises.first()?, self.rises.last()?);
        let pace_to = |level, at: Duration| {
            (effort(level) - effort(bottom)) / at.saturating_sub(began).as_secs_f64()
        };
        // A next level that is overdue shows that the pace has dropped.
        let next = Level::clamped(i64::from(top.percent()) + 1);
        (self.rises.len() >= FEWEST_RISES).then(|| pace_to(top, rose).min(pace_to(next, now)))
    }
}
