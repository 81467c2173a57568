//! Which events a running system's readings give rise to. There is no I/O here.

use std::{mem, time::Duration};

use crate::{
    charger::{Belief, Level, Picture, Protection, Reading},
    config::Settings,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    Changed,
    Connected,
    Disconnected,
    Low,
    Okay,
    Critical,
    Empty,
    Overheat,
    InvalidCharger,
}

impl Notice {
    pub fn name(self) -> &'static str {
        match self {
            Self::Changed => "changed",
            Self::Connected => "connected",
            Self::Disconnected => "disconnected",
            Self::Low => "low",
            Self::Okay => "okay",
            Self::Critical => "critical",
            Self::Empty => "empty",
            Self::Overheat => "overheat",
            Self::InvalidCharger => "invalid-charger",
        }
    }
}

#[derive(Debug, Default)]
pub struct Notices {
    /// As last known.
    plugged: Option<bool>,
    is_low: bool,
    is_critical: bool,
    has_invalid_charger: bool,
    pub belief: Belief,
    pub protection: Protection,
}

impl Notices {
    /// All but `Changed`, which goes by more than a reading holds.
    pub fn after(
        &mut self,
        reading: &Reading,
        invalid_charger: bool,
        settings: &Settings,
        now: Duration,
    ) -> Vec<Notice> {
        let mut notices = Vec::new();
        let mut tell = |notice, is_so: bool| notices.extend(is_so.then_some(notice));

        self.belief.update(reading, now);
        let was_plugged = self.plugged;
        self.plugged = reading.plugged.or(was_plugged);
        tell(Notice::Connected, (was_plugged, self.plugged) == (Some(false), Some(true)));
        tell(Notice::Disconnected, (was_plugged, self.plugged) == (Some(true), Some(false)));

        // Each is told once, until the level has recovered by the bump: gauges jitter.
        let is_down_to = |mark: Level| {
            reading.is_unplugged() && reading.level.is_some_and(|level| level <= mark)
        };
        let has_recovered = |mark: Level| {
            let bumped = i64::from(mark.percent()) + i64::from(settings.low_level_bump.percent());
            reading.level.is_some_and(|level| level > mark && level >= Level::clamped(bumped))
        };
        tell(Notice::Okay, has_recovered(settings.low_level) && mem::take(&mut self.is_low));
        tell(Notice::Low, is_down_to(settings.low_level) && !mem::replace(&mut self.is_low, true));
        self.is_critical &= !has_recovered(settings.critical_level);
        tell(
            Notice::Critical,
            is_down_to(settings.critical_level) && !mem::replace(&mut self.is_critical, true),
        );

        let before = self.protection.picture();
        self.protection = self.protection.after(reading, &settings.policy, now);
        let begun = self.protection.picture().filter(|picture| before != Some(*picture));
        tell(Notice::Empty, begun == Some(Picture::Shutdown));
        tell(Notice::Overheat, begun == Some(Picture::Hot));

        let had_invalid_charger = mem::replace(&mut self.has_invalid_charger, invalid_charger);
        tell(Notice::InvalidCharger, invalid_charger && !had_invalid_charger);
        notices
    }

    /// Where nothing is shut down, a danger ends when its cause does.
    pub fn forget_past_danger(&mut self, reading: &Reading, settings: &Settings) {
        let lasts = match self.protection.picture() {
            Some(Picture::Hot) => settings.policy.is_hot(reading),
            Some(_) => settings.policy.is_empty(reading),
            None => true,
        };
        if !lasts {
            self.protection = Protection::Safe;
        }
    }
}
