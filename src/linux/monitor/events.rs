//! Which events a running system's readings give rise to. There is no I/O here.

use std::{mem, time::Duration};

use crate::{
    engine::charger::{
        BatteryState, DebouncedState, Hazards, Level, Protection, Reading, SpecialPicture, Status,
    },
    host::config::Settings,
};

/// A gauge that resets reads 0 for a while. A battery does not get there in one step from above this.
const CLIFF: Level = Level::clamped(10);
/// How long such a drop must last.
const CLIFF_CHECK: Duration = Duration::from_secs(30);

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

/// A point of a charge that is told once, until the cable is pulled or the level has sunk by the bump.
#[derive(Debug, Default)]
struct ThresholdLatch {
    told_at: Option<Level>,
}

impl ThresholdLatch {
    /// `reached` is the level that it stands for, while the battery is there.
    fn is_news(&mut self, reached: Option<Level>, reading: &Reading, bump: Level) -> bool {
        if reading.is_unplugged() {
            self.told_at = None;
            return false;
        }
        let Some(reached) = reached else {
            let has_sunk = |top: &mut Level| reading.level.is_some_and(|it| it <= top.minus(bump));
            self.told_at.take_if(has_sunk);
            return false;
        };
        self.told_at.replace(reached).is_none()
    }
}

#[derive(Debug, Default)]
pub struct EventDetector {
    /// As last known.
    plugged: Option<bool>,
    /// As last believed.
    level: Option<Level>,
    /// When to believe a sudden 0.
    cliff_check_at: Option<Duration>,
    is_low: bool,
    is_critical: bool,
    high: ThresholdLatch,
    full: ThresholdLatch,
    has_invalid_charger: bool,
    pub state: DebouncedState,
    pub protection: Protection,
}

impl EventDetector {
    /// When to read again, for something that has yet to be believed or acted on.
    pub fn next_check(&self, now: Duration) -> Option<Duration> {
        let checks = [self.protection.deadline(), self.state.deadline(), self.cliff_check_at];
        checks.into_iter().flatten().filter(|at| *at > now).min()
    }

    fn believed_level(&mut self, read: Option<Level>, now: Duration) -> Option<Level> {
        let is_cliff = read? == Level::EMPTY && self.level.is_some_and(|before| before > CLIFF);
        let check_at = self.cliff_check_at.unwrap_or(now + CLIFF_CHECK);
        self.cliff_check_at = (is_cliff && now < check_at).then_some(check_at);
        if self.cliff_check_at.is_some() {
            return None;
        }
        self.level = read;
        read
    }

    /// All but `Changed`, which goes by more than a reading holds.
    pub fn update(
        &mut self,
        reading: &Reading,
        invalid_charger: bool,
        settings: &Settings,
        now: Duration,
    ) -> Vec<MonitorEvent> {
        let mut notices = Vec::new();
        let mut tell = |notice, is_so: bool| notices.extend(is_so.then_some(notice));

        let reading = &Reading { level: self.believed_level(reading.level, now), ..*reading };
        self.state.update(reading, settings.policy.debounce, now);
        let is_running_down = match self.state.state() {
            BatteryState::Unplugged | BatteryState::Draining => true,
            BatteryState::Cold | BatteryState::Warm => reading.status == Status::Discharging,
            BatteryState::Full | BatteryState::Charging | BatteryState::Paused => false,
        };

        let was_plugged = self.plugged;
        self.plugged = reading.plugged.or(was_plugged);
        tell(MonitorEvent::Connected, (was_plugged, self.plugged) == (Some(false), Some(true)));
        tell(MonitorEvent::Disconnected, (was_plugged, self.plugged) == (Some(true), Some(false)));

        // Each is told once, until the level has recovered by the bump: gauges jitter.
        let is_down_to =
            |mark: Level| is_running_down && reading.level.is_some_and(|level| level <= mark);
        let bump = settings.low_level_bump;
        let has_recovered = |mark: Level| {
            reading.level.is_some_and(|level| level > mark && level >= mark.plus(bump))
        };
        tell(MonitorEvent::Okay, has_recovered(settings.low_level) && mem::take(&mut self.is_low));
        tell(
            MonitorEvent::Low,
            is_down_to(settings.low_level) && !mem::replace(&mut self.is_low, true),
        );
        self.is_critical &= !has_recovered(settings.critical_level);
        tell(
            MonitorEvent::Critical,
            is_down_to(settings.critical_level) && !mem::replace(&mut self.is_critical, true),
        );

        let high = settings.high_level.filter(|high| reading.level >= Some(*high));
        tell(MonitorEvent::High, self.high.is_news(high, reading, bump));
        // A worn battery says that it is full well below 100.
        let is_full = self.state.state() == BatteryState::Full;
        let full = is_full.then(|| reading.level.unwrap_or(Level::FULL));
        tell(MonitorEvent::Full, self.full.is_news(full, reading, bump));

        let before = self.protection.picture();
        let is_hot = settings.policy.is_hot(reading);
        let is_empty = is_running_down && settings.policy.is_empty(reading);
        self.protection = self.protection.next(Hazards { is_hot, is_empty }, now);
        let begun = self.protection.picture().filter(|picture| before != Some(*picture));
        tell(MonitorEvent::Empty, begun == Some(SpecialPicture::Shutdown));
        tell(MonitorEvent::Overheat, begun == Some(SpecialPicture::Hot));

        let had_invalid_charger = mem::replace(&mut self.has_invalid_charger, invalid_charger);
        tell(MonitorEvent::InvalidCharger, invalid_charger && !had_invalid_charger);
        notices
    }

    /// Where nothing is shut down, overheating ends when the heat does.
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

    /// The notices of a discharging battery, for levels at given seconds. A level of -1 is unknown.
    fn told(plugged: bool, levels: &[(u64, i64)]) -> (Vec<String>, EventDetector) {
        let (mut notices, mut told) = (EventDetector::default(), Vec::new());
        for (second, level) in levels {
            let reading = Reading {
                level: (*level >= 0).then(|| Level::clamped(*level)),
                status: Status::Discharging,
                plugged: Some(plugged),
                ..Reading::default()
            };
            let now = Duration::from_secs(*second);
            let new = notices.update(&reading, false, &Settings::default(), now);
            told.extend(new.iter().map(|notice| format!("{second} {}", notice.name())));
        }
        (told, notices)
    }

    #[test]
    fn a_sudden_zero_must_last_30_s() {
        let (glitches, _) = told(false, &[(0, 60), (1, 0), (30, 0), (31, 60), (40, -1), (41, 0)]);
        assert_eq!(glitches, [""; 0]);
        let (_, waiting) = told(false, &[(0, 11), (1, 0)]);
        assert_eq!(waiting.next_check(Duration::from_secs(1)), Some(Duration::from_secs(31)));
        let (lasting, _) = told(false, &[(0, 60), (1, 0), (31, 0)]);
        assert_eq!(lasting, ["31 low", "31 critical", "31 empty"]);
        assert_eq!(told(false, &[(0, 10), (1, 0)]).0, ["0 low", "1 critical", "1 empty"]);
    }

    #[test]
    fn high_and_full_are_told_once_in_a_charge() {
        use Status::{Charging, Discharging, Full};
        let settings = Settings { high_level: Some(Level::clamped(80)), ..Settings::default() };
        let mut notices = EventDetector::default();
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
            let (level, plugged) = (Some(Level::clamped(level)), Some(status != Discharging));
            let reading = Reading { level, status, plugged, ..Reading::default() };
            let told = notices.update(&reading, false, &settings, Duration::ZERO);
            let told = Vec::from_iter(told.into_iter().map(MonitorEvent::name));
            assert_eq!(told.join(" "), expected, "{reading:?}");
        }
    }

    #[test]
    fn a_reading_that_recovers_calls_the_shutdown_off() {
        let (_, notices) = told(false, &[(0, 0), (1, 1)]);
        assert_eq!(notices.protection, Protection::Safe);
    }

    #[test]
    fn a_battery_that_drains_on_its_cable_runs_low_too() {
        let (draining, _) = told(true, &[(0, 15), (4, 15), (5, 15), (9, 5), (20, 0)]);
        assert_eq!(draining, ["5 low", "9 critical", "20 empty"]);
    }

    #[test]
    fn so_does_one_that_is_too_cold_or_warm_to_charge_if_it_discharges() {
        for tenths in [-10, 460] {
            for (status, is_empty) in [(Status::Discharging, true), (Status::NotCharging, false)] {
                let reading = Reading {
                    level: Some(Level::EMPTY),
                    status,
                    plugged: Some(true),
                    temperature: Some(Temperature(tenths)),
                    ..Reading::default()
                };
                let mut notices = EventDetector::default();
                let told = [0, 5]
                    .map(Duration::from_secs)
                    .map(|now| notices.update(&reading, false, &Settings::default(), now));
                assert_eq!(told[1].contains(&MonitorEvent::Empty), is_empty, "{reading:?}");
            }
        }
    }
}
