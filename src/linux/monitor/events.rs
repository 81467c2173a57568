//! Turns battery readings into the events that `offcharge monitor` prints. This module does no I/O.

use std::time::Duration;

use crate::{
    engine::charger::{
        BatteryState, DebouncedState, Hazards, Level, Protection, Reading, SpecialPicture, Status,
    },
    host::config::Settings,
};

/// A real battery does not drop to 0 % in one step from above this level. Such a drop is usually a fuel gauge
/// that has reset itself, and that reports 0 for a while.
const MAX_DROP_TO_ZERO: Level = Level::clamped(10);
/// How long the level must stay at 0 % after a sudden drop before it is accepted.
const ZERO_CONFIRM_TIME: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MonitorEvent {
    Changed,
    Connected,
    Disconnected,
    Low,
    Okay,
    Critical,
    High,
    Full,
    Empty,
    Overheat,
    InvalidCharger,
}

impl MonitorEvent {
    pub fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Connected => "connected",
            Self::Disconnected => "disconnected",
            Self::Low => "low",
            Self::Okay => "okay",
            Self::Critical => "critical",
            Self::High => "high",
            Self::Full => "full",
            Self::Empty => "empty",
            Self::Overheat => "overheat",
            Self::InvalidCharger => "invalid-charger",
        }
    }
}

/// Makes the `high` or `full` event fire only once per charge. The event can fire again after an unplug, or
/// after the level has dropped by the hysteresis (the `low_level_bump` setting).
#[derive(Debug, Default)]
struct ThresholdLatch {
    /// The threshold that was last reached. It is `None` while the event is allowed to fire.
    latched_at: Option<Level>,
}

impl ThresholdLatch {
    /// Returns true if the event should fire. `reached` is the threshold level while the battery is at or
    /// above it, and `None` otherwise.
    fn update(&mut self, reached: Option<Level>, reading: &Reading, hysteresis: Level) -> bool {
        if reading.is_unplugged() {
            self.latched_at = None;
            return false;
        }
        if reached.is_some() {
            let was_latched = self.latched_at.is_some();
            self.latched_at = reached;
            return !was_latched;
        }
        if let Some(threshold) = self.latched_at
            && reading.level.is_some_and(|level| level <= threshold.minus(hysteresis))
        {
            self.latched_at = None;
        }
        false
    }
}

#[derive(Debug, Default)]
pub struct EventDetector {
    /// The last known cable state. A reading with an unknown cable state does not change it.
    plugged: Option<bool>,
    /// The last level that was accepted as real.
    level: Option<Level>,
    /// When a sudden drop to 0 % is accepted if the level is still 0, as a time since the program started.
    confirm_zero_at: Option<Duration>,
    is_low: bool,
    is_critical: bool,
    high: ThresholdLatch,
    full: ThresholdLatch,
    has_invalid_charger: bool,
    pub state: DebouncedState,
    pub protection: Protection,
}

impl EventDetector {
    /// Returns when the next reading is needed to confirm a change or to act on one, as a time since the
    /// program started.
    pub fn next_check(&self, now: Duration) -> Option<Duration> {
        let deadlines = [self.protection.deadline(), self.state.deadline(), self.confirm_zero_at];
        deadlines.into_iter().flatten().filter(|deadline| *deadline > now).min()
    }

    /// Returns `level`, or `None` while a sudden drop to 0 % has not lasted long enough to be accepted.
    fn debounce_level(&mut self, level: Option<Level>, now: Duration) -> Option<Level> {
        let level = level?;
        let is_sudden_zero =
            level == Level::EMPTY && self.level.is_some_and(|previous| previous > MAX_DROP_TO_ZERO);
        let confirm_at = self.confirm_zero_at.unwrap_or(now + ZERO_CONFIRM_TIME);
        if is_sudden_zero && now < confirm_at {
            self.confirm_zero_at = Some(confirm_at);
            return None;
        }
        self.confirm_zero_at = None;
        self.level = Some(level);
        self.level
    }

    /// Returns the events that `reading` causes. The caller detects `Changed`, because that event also
    /// depends on values that are not in a `Reading`.
    pub fn update(
        &mut self,
        reading: &Reading,
        invalid_charger: bool,
        settings: &Settings,
        now: Duration,
    ) -> Vec<MonitorEvent> {
        let mut events = Vec::new();

        let reading = &Reading { level: self.debounce_level(reading.level, now), ..*reading };
        self.state.update(reading, settings.policy.debounce, now);
        let is_discharging = match self.state.state() {
            BatteryState::Unplugged | BatteryState::Draining => true,
            BatteryState::Cold | BatteryState::Warm => reading.status == Status::Discharging,
            BatteryState::Full | BatteryState::Charging | BatteryState::Paused => false,
        };

        match (self.plugged, reading.plugged) {
            (Some(false), Some(true)) => events.push(MonitorEvent::Connected),
            (Some(true), Some(false)) => events.push(MonitorEvent::Disconnected),
            _ => {}
        }
        self.plugged = reading.plugged.or(self.plugged);

        // Fuel gauges jitter. So `low` and `critical` fire once, and can fire again only after the level has
        // risen by the hysteresis.
        let hysteresis = settings.low_level_bump;
        let has_dropped_to = |threshold: Level| {
            is_discharging && reading.level.is_some_and(|level| level <= threshold)
        };
        let has_recovered_from = |threshold: Level| {
            reading
                .level
                .is_some_and(|level| level > threshold && level >= threshold.plus(hysteresis))
        };
        if self.is_low && has_recovered_from(settings.low_level) {
            self.is_low = false;
            events.push(MonitorEvent::Okay);
        }
        if !self.is_low && has_dropped_to(settings.low_level) {
            self.is_low = true;
            events.push(MonitorEvent::Low);
        }
        if has_recovered_from(settings.critical_level) {
            self.is_critical = false;
        }
        if !self.is_critical && has_dropped_to(settings.critical_level) {
            self.is_critical = true;
            events.push(MonitorEvent::Critical);
        }

        let reached_high = settings.high_level.filter(|high| reading.level >= Some(*high));
        if self.high.update(reached_high, reading, hysteresis) {
            events.push(MonitorEvent::High);
        }
        // A worn battery reports Full well below 100 %, so the threshold is the level at which it does so.
        let is_full = self.state.state() == BatteryState::Full;
        let reached_full = if is_full { Some(reading.level.unwrap_or(Level::FULL)) } else { None };
        if self.full.update(reached_full, reading, hysteresis) {
            events.push(MonitorEvent::Full);
        }

        let previous_picture = self.protection.picture();
        let is_hot = settings.policy.is_hot(reading);
        let is_empty = is_discharging && settings.policy.is_battery_empty(reading);
        self.protection = self.protection.next(Hazards { is_hot, is_empty }, now);
        if self.protection.picture() != previous_picture {
            match self.protection.picture() {
                Some(SpecialPicture::Shutdown) => events.push(MonitorEvent::Empty),
                Some(SpecialPicture::Hot) => events.push(MonitorEvent::Overheat),
                _ => {}
            }
        }

        if invalid_charger && !self.has_invalid_charger {
            events.push(MonitorEvent::InvalidCharger);
        }
        self.has_invalid_charger = invalid_charger;
        events
    }

    /// Leaves the overheated state if the battery has cooled down. Call this only if shutdown is disabled,
    /// because a shutdown for overheating must not be cancelled.
    pub fn clear_overheat(&mut self, reading: &Reading, settings: &Settings) {
        if self.protection.picture() == Some(SpecialPicture::Hot)
            && !settings.policy.is_hot(reading)
        {
            self.protection = Protection::Safe;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::charger::Temperature;

    /// Feeds `(second, level)` readings of a discharging battery to a new detector. A level of -1 is unknown.
    /// Returns the events as "SECOND NAME", and the detector.
    fn discharge(plugged: bool, levels: &[(u64, i64)]) -> (Vec<String>, EventDetector) {
        let mut detector = EventDetector::default();
        let mut lines = Vec::new();
        for &(second, level) in levels {
            let reading = Reading {
                level: if level >= 0 { Some(Level::clamped(level)) } else { None },
                status: Status::Discharging,
                plugged: Some(plugged),
                ..Reading::default()
            };
            let now = Duration::from_secs(second);
            for event in detector.update(&reading, false, &Settings::default(), now) {
                lines.push(format!("{second} {}", event.name()));
            }
        }
        (lines, detector)
    }

    #[test]
    fn a_sudden_drop_to_zero_is_accepted_only_after_30_seconds() {
        let (glitch_events, _) =
            discharge(false, &[(0, 60), (1, 0), (30, 0), (31, 60), (40, -1), (41, 0)]);
        assert_eq!(glitch_events, [""; 0]);
        let (_, detector) = discharge(false, &[(0, 11), (1, 0)]);
        assert_eq!(detector.next_check(Duration::from_secs(1)), Some(Duration::from_secs(31)));
        let (confirmed_events, _) = discharge(false, &[(0, 60), (1, 0), (31, 0)]);
        assert_eq!(confirmed_events, ["31 low", "31 critical", "31 empty"]);
        assert_eq!(discharge(false, &[(0, 10), (1, 0)]).0, ["0 low", "1 critical", "1 empty"]);
    }

    #[test]
    fn high_and_full_fire_once_per_charge() {
        use Status::{Charging, Discharging, Full};
        let settings = Settings { high_level: Some(Level::clamped(80)), ..Settings::default() };
        let mut detector = EventDetector::default();
        for (level, status, expected) in [
            (90, Discharging, ""),
            (79, Charging, "connected"),
            (80, Charging, "high"),
            (76, Charging, ""),
            (81, Charging, ""),
            (75, Charging, ""),
            (80, Charging, "high"),
            (93, Full, "full"),
            (92, Charging, ""),
            (93, Full, ""),
            (88, Charging, ""),
            (100, Charging, "full"),
            (100, Discharging, "disconnected"),
            (100, Full, "connected high full"),
        ] {
            let level = Some(Level::clamped(level));
            let plugged = Some(status != Discharging);
            let reading = Reading { level, status, plugged, ..Reading::default() };
            let events = detector.update(&reading, false, &settings, Duration::ZERO);
            let names = Vec::from_iter(events.into_iter().map(MonitorEvent::name));
            assert_eq!(names.join(" "), expected, "{reading:?}");
        }
    }

    #[test]
    fn the_shutdown_is_cancelled_if_the_level_recovers() {
        let (_, detector) = discharge(false, &[(0, 0), (1, 1)]);
        assert_eq!(detector.protection, Protection::Safe);
    }

    #[test]
    fn a_battery_that_drains_while_plugged_in_causes_low_critical_and_empty() {
        let (events, _) = discharge(true, &[(0, 15), (4, 15), (5, 15), (9, 5), (20, 0)]);
        assert_eq!(events, ["5 low", "9 critical", "20 empty"]);
    }

    #[test]
    fn a_level_that_falls_while_the_status_is_charging_causes_low_critical_and_empty() {
        let mut detector = EventDetector::default();
        let mut lines = Vec::new();
        for level in (0..=40).rev() {
            let reading = Reading {
                level: Some(Level::clamped(level)),
                status: Status::Charging,
                plugged: Some(true),
                ..Reading::default()
            };
            for event in detector.update(&reading, false, &Settings::default(), Duration::ZERO) {
                lines.push(format!("{level} {}", event.name()));
            }
        }
        assert_eq!(lines, ["15 low", "5 critical", "0 empty"]);
    }

    #[test]
    fn a_battery_too_cold_or_warm_to_charge_causes_empty_only_if_it_discharges() {
        for tenths in [-10, 460] {
            for (status, is_empty) in [(Status::Discharging, true), (Status::NotCharging, false)] {
                let reading = Reading {
                    level: Some(Level::EMPTY),
                    status,
                    plugged: Some(true),
                    temperature: Some(Temperature(tenths)),
                    ..Reading::default()
                };
                let mut detector = EventDetector::default();
                let events = [0, 5]
                    .map(Duration::from_secs)
                    .map(|now| detector.update(&reading, false, &Settings::default(), now));
                assert_eq!(events[1].contains(&MonitorEvent::Empty), is_empty, "{reading:?}");
            }
        }
    }
}
