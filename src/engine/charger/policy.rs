//! The settings that steer the state machine, and what they make of a reading.

use std::time::Duration;

use super::{
    HYSTERESIS, Language, Level, Millivolts, Reading, Temperature, battery_state::DEFAULT_DEBOUNCE,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub boot_min_cap: Level,
    pub long_press: Duration,
    pub unplug_shutdown: Duration,
    pub auto_boot_level: Option<Level>,
    pub hold_below_level: Option<Level>,
    pub charge_limit: Option<Level>,
    pub suspend: bool,
    pub poll_interval: Duration,
    pub shutdown_temperature: Option<Temperature>,
    pub shutdown_voltage: Option<Millivolts>,
    /// How long a charger may fail to charge before that is believed.
    pub debounce: Duration,
    pub language: Language,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            boot_min_cap: Level::EMPTY,
            long_press: Duration::from_secs(2),
            unplug_shutdown: Duration::from_secs(10),
            auto_boot_level: None,
            hold_below_level: None,
            charge_limit: None,
            suspend: true,
            poll_interval: Duration::from_secs(60),
            shutdown_temperature: Some(Temperature(680)),
            shutdown_voltage: None,
            debounce: DEFAULT_DEBOUNCE,
            language: Language::default(),
        }
    }
}

impl Policy {
    /// For a pretend battery, whose every state is meant.
    pub fn without_debounce(self) -> Self {
        Self { debounce: Duration::ZERO, ..self }
    }

    /// An unknown level may boot: a broken gauge must not lock its user out.
    pub fn can_boot(&self, reading: &Reading) -> bool {
        reading.level.is_none_or(|level| level >= self.boot_min_cap)
    }

    /// Once the first level is known: a boot that it held goes on by itself.
    pub fn on_first_level(&mut self, level: Level) {
        /// How much higher the gauge may read than it just did for `detect`.
        const JITTER: Level = Level::clamped(3);
        if let Some(hold) = self.hold_below_level.take().filter(|hold| level < hold.plus(JITTER)) {
            self.auto_boot_level = Some(self.auto_boot_level.map_or(hold, |auto| auto.min(hold)));
        }
    }

    pub fn wants_auto_boot(&self, reading: &Reading) -> bool {
        let reached = reading.level.zip(self.auto_boot_level).is_some_and(|(is, from)| is >= from);
        reached && !reading.is_unplugged()
    }

    /// `charge_limit`, raised so that it never keeps the battery below a level that a boot needs.
    pub fn effective_charge_limit(&self) -> Option<Level> {
        let needed = self
            .auto_boot_level
            .max(self.hold_below_level)
            .unwrap_or_default()
            .max(self.boot_min_cap);
        Some(self.charge_limit?.max(needed.plus(HYSTERESIS))).filter(|limit| *limit < Level::FULL)
    }

    pub fn is_hot(&self, reading: &Reading) -> bool {
        reading.temperature.zip(self.shutdown_temperature).is_some_and(|(is, most)| is > most)
    }

    pub fn is_empty(&self, reading: &Reading) -> bool {
        let sunk = reading.voltage.zip(self.shutdown_voltage).is_some_and(|(is, least)| is < least);
        sunk || reading.level == Some(Level::EMPTY)
    }
}
