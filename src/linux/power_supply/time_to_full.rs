//! Estimates the time until the battery is full. An implausible estimate is reported as unknown.
//!
//! The fuel gauge's own estimate is preferred. The other methods model a charge in two phases: constant
//! current up to 80 %, and then constant voltage, during which the current tapers off.
//!
//! A *base rate* is the fraction of the battery's capacity that is gained per second in the constant
//! current phase. It stays the same throughout a charge, so it can be calculated at any level.

use std::{ops::RangeInclusive, time::Duration};

use super::supply::Supply;
use crate::engine::charger::{Level, Reading, Status};

const SECONDS_PER_HOUR: f64 = 3600.0;
/// The longest plausible estimate. This also rejects 65535 s, which fuel gauges report for "unknown".
const MAX_SECONDS: f64 = 12.0 * SECONDS_PER_HOUR;
/// No charger is faster than six full charges per hour (6C).
const MAX_BASE_RATE: f64 = 6.0 / SECONDS_PER_HOUR;
/// The state of charge (0 to 1) at which the constant voltage phase starts. From there on, the current
/// falls in proportion to the charge that is still missing.
const TAPER_START: f64 = 0.8;
/// The state of charge at which the tapering current would reach zero, if charging did not end at 1.
const TAPER_ASYMPTOTE: f64 = 1.02;
/// How many level increases must be seen before the charge rate is calculated from them.
const MIN_RISES: usize = 3;
/// How many of the latest level increases are kept for calculating the charge rate.
const MAX_RISES: usize = 10;
/// A level change outside this range of percentage points means that the fuel gauge corrected itself.
const PLAUSIBLE_LEVEL_STEPS: RangeInclusive<i16> = -2..=5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EstimateMethod {
    FuelGauge,
    LevelHistory,
    Current,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeToFull {
    pub minutes: u32,
    pub method: EstimateMethod,
    /// The level at which charging ends: the charge limit if there is one, and otherwise 100 %.
    pub target: Level,
}

impl TimeToFull {
    /// Returns the first plausible estimate. Call this only while `batteries` are charging.
    pub fn estimate(
        batteries: &[Supply],
        reading: &Reading,
        history: &LevelHistory,
        now: Duration,
    ) -> Option<Self> {
        let target = reading.limit.unwrap_or(Level::FULL);
        let from_fuel_gauge = |file| fuel_gauge_seconds(batteries, file, reading.level, target);
        let from_rate = |base_rate| seconds_at_rate(base_rate, reading.level?, target);
        let estimates = [
            (EstimateMethod::FuelGauge, from_fuel_gauge("time_to_full_now")),
            (EstimateMethod::FuelGauge, from_fuel_gauge("time_to_full_avg")),
            (EstimateMethod::LevelHistory, history.base_rate(now).and_then(from_rate)),
            (
                EstimateMethod::Current,
                base_rate_from_current(batteries, reading).and_then(from_rate),
            ),
        ];
        for (method, seconds) in estimates {
            if let Some(seconds) = seconds
                && seconds > 0.0
                && seconds <= MAX_SECONDS
            {
                return Some(Self { minutes: (seconds / 60.0).ceil() as u32, method, target });
            }
        }
        None
    }
}

/// Returns the fuel gauge's estimate in `file`, reduced to the time until `target` if that is below 100 %.
/// Returns `None` if there are several batteries.
fn fuel_gauge_seconds(
    batteries: &[Supply],
    file: &str,
    level: Option<Level>,
    target: Level,
) -> Option<f64> {
    let [battery] = batteries else { return None };
    let scale = if target == Level::FULL {
        1.0
    } else {
        relative_time_between(level?, target) / relative_time_between(level?, Level::FULL)
    };
    let seconds = battery.optional_number(file)? as f64 * scale;
    let min_seconds =
        level.map_or(0.0, |level| relative_time_between(level, target) / MAX_BASE_RATE);
    if (min_seconds..=MAX_SECONDS * scale).contains(&seconds) { Some(seconds) } else { None }
}

/// Returns the time to charge from `level` to `target`, or `None` if `base_rate` is implausibly high.
fn seconds_at_rate(base_rate: f64, level: Level, target: Level) -> Option<f64> {
    if base_rate <= MAX_BASE_RATE {
        Some(relative_time_between(level, target) / base_rate)
    } else {
        None
    }
}

fn state_of_charge(level: Level) -> f64 {
    f64::from(level.percent()) / 100.0
}

/// Returns how many times slower a battery charges at `level` than in the constant current phase.
fn taper_factor(level: Level) -> f64 {
    (TAPER_ASYMPTOTE - TAPER_START) / (TAPER_ASYMPTOTE - state_of_charge(level).max(TAPER_START))
}

/// Returns the time to charge from empty to `level`. The unit is the time that a full charge would take
/// if the current did not taper off. Dividing the result by a base rate gives seconds.
fn relative_time(level: Level) -> f64 {
    let constant_current_time = state_of_charge(level).min(TAPER_START);
    constant_current_time + (TAPER_ASYMPTOTE - TAPER_START) * taper_factor(level).ln()
}

fn relative_time_between(from: Level, to: Level) -> f64 {
    relative_time(to) - relative_time(from)
}

/// Calculates the base rate from the batteries' current, or from their power if that is not possible.
fn base_rate_from_current(batteries: &[Supply], reading: &Reading) -> Option<f64> {
    // Drivers differ in the sign of the current, so only the status shows that it flows into the battery.
    if reading.status != Status::Charging {
        return None;
    }
    let level = reading.level?;
    let rate = charge_rate(
        batteries,
        ["current_avg", "current_now"],
        ["charge_full", "charge_full_design"],
    )
    .or_else(|| {
        charge_rate(batteries, ["power_avg", "power_now"], ["energy_full", "energy_full_design"])
    })?;
    Some(rate * taper_factor(level))
}

/// Returns the fraction of their total capacity that `batteries` gain per second. `input_files` give the
/// current or power, and `full_files` the capacity. In each pair, the first file is preferred.
fn charge_rate(batteries: &[Supply], input_files: [&str; 2], full_files: [&str; 2]) -> Option<f64> {
    let mut total_input = 0.0;
    let mut total_full = 0.0;
    for battery in batteries {
        let first_available =
            |files: [&str; 2]| files.into_iter().find_map(|file| battery.optional_number(file));
        total_input += first_available(input_files).unwrap_or(0).unsigned_abs() as f64;
        total_full += first_available(full_files).filter(|full| *full > 0)? as f64;
    }
    if total_input > 0.0 { Some(total_input / total_full / SECONDS_PER_HOUR) } else { None }
}

/// The recent increases of the battery level during this charge.
#[derive(Debug, Default)]
pub struct LevelHistory {
    highest: Option<Level>,
    /// When each recent level was first seen, as a time since the program started. The starting level is left
    /// out, because the battery may have been part of the way to the next level already.
    rises: Vec<(Duration, Level)>,
}

impl LevelHistory {
    pub fn record(&mut self, level: Level, now: Duration) {
        let step =
            self.highest.map(|highest| i16::from(level.percent()) - i16::from(highest.percent()));
        let Some(step) = step.filter(|step| PLAUSIBLE_LEVEL_STEPS.contains(step)) else {
            *self = Self { highest: Some(level), rises: Vec::new() };
            return;
        };
        if step > 0 {
            self.highest = Some(level);
            if self.rises.len() == MAX_RISES {
                self.rises.remove(0);
            }
            self.rises.push((now, level));
        }
    }

    fn base_rate(&self, now: Duration) -> Option<f64> {
        if self.rises.len() < MIN_RISES {
            return None;
        }
        let &(first_time, first_level) = self.rises.first()?;
        let &(last_time, last_level) = self.rises.last()?;
        let rate_up_to = |level, time: Duration| {
            relative_time_between(first_level, level)
                / time.saturating_sub(first_time).as_secs_f64()
        };
        // If the next level is overdue, charging has slowed down. The rate is then at most what it would
        // be if that level were reached now.
        let next_level = Level::clamped(i64::from(last_level.percent()) + 1);
        Some(rate_up_to(last_level, last_time).min(rate_up_to(next_level, now)))
    }
}
