//! The settings that control the state machine, and the checks of a battery reading against them.

use std::time::Duration;

use super::{
    HYSTERESIS, Language, Level, Millivolts, Reading, Temperature, battery_state::DEFAULT_DEBOUNCE,
};

/// When to power off. An unplug, an empty battery and overheating always power off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PowerOffWhen {
    Unplugged,
    /// Also when the screen is off.
    Dark,
    /// Also when the battery is full and the screen is off.
    Full,
}

/// How long the animation plays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScreenTimeout {
    /// For the number of cycles that the theme specifies.
    Theme,
    After(Duration),
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub boot_min_cap: Level,
    pub long_press: Duration,
    pub unplug_shutdown: Duration,
    pub power_off_when: PowerOffWhen,
    pub screen_timeout: ScreenTimeout,
    /// How long to wait before booting if there is no power key and the cable's state is unknown.
    pub boot_without_key: Duration,
    pub auto_boot_level: Option<Level>,
    pub hold_below_level: Option<Level>,
    pub charge_limit: Option<Level>,
    pub suspend: bool,
    pub poll_interval: Duration,
    pub shutdown_temperature: Option<Temperature>,
    pub shutdown_voltage: Option<Millivolts>,
    /// How long a plugged-in battery must fail to charge before its state changes to show that.
    pub debounce: Duration,
    /// True if a level that falls while the status is Charging gives the state `draining`.
    pub detects_level_drop: bool,
    pub language: Language,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            boot_min_cap: Level::EMPTY,
            long_press: Duration::from_secs(2),
            unplug_shutdown: Duration::from_secs(10),
            power_off_when: PowerOffWhen::Unplugged,
            screen_timeout: ScreenTimeout::Theme,
            boot_without_key: Duration::from_secs(600),
            auto_boot_level: None,
            hold_below_level: None,
            charge_limit: None,
            suspend: true,
            poll_interval: Duration::from_secs(60),
            shutdown_temperature: Some(Temperature(680)),
            shutdown_voltage: None,
            debounce: DEFAULT_DEBOUNCE,
            detects_level_drop: true,
            language: Language::default(),
        }
    }
}

impl Policy {
    /// Makes the state depend only on the latest reading. This suits a fake battery whose controls set the
    /// state and the level directly.
    pub fn without_history(self) -> Self {
        Self { debounce: Duration::ZERO, detects_level_drop: false, ..self }
    }

    /// An unknown level allows a boot, because a broken fuel gauge must not lock the user out.
    pub fn can_boot(&self, reading: &Reading) -> bool {
        reading.level.is_none_or(|level| level >= self.boot_min_cap)
    }

    /// Applies the `hold_below_level` setting to the first known battery level; later calls do nothing. If
    /// the boot was postponed because the level was too low, it continues automatically at
    /// `hold_below_level`.
    pub fn on_first_level(&mut self, level: Level) {
        /// The level may read this many points higher than it did when `offcharge detect` postponed the boot.
        const JITTER: Level = Level::clamped(3);
        let Some(hold_level) = self.hold_below_level.take() else { return };
        if level < hold_level.plus(JITTER) {
            self.auto_boot_level = Some(self.auto_boot_level.unwrap_or(hold_level).min(hold_level));
        }
    }

    pub fn wants_auto_boot(&self, reading: &Reading) -> bool {
        match (reading.level, self.auto_boot_level) {
            (Some(level), Some(boot_level)) => level >= boot_level && !reading.is_unplugged(),
            _ => false,
        }
    }

    /// Returns `charge_limit`, raised so that it never keeps the battery below a level that a boot needs.
    pub fn effective_charge_limit(&self) -> Option<Level> {
        let highest_boot_level = self
            .boot_min_cap
            .max(self.auto_boot_level.unwrap_or_default())
            .max(self.hold_below_level.unwrap_or_default());
        let limit = self.charge_limit?.max(highest_boot_level.plus(HYSTERESIS));
        if limit < Level::FULL { Some(limit) } else { None }
    }

    pub fn is_hot(&self, reading: &Reading) -> bool {
        match (reading.temperature, self.shutdown_temperature) {
            (Some(temperature), Some(max)) => temperature > max,
            _ => false,
        }
    }

    pub fn is_battery_empty(&self, reading: &Reading) -> bool {
        let is_voltage_low = match (reading.voltage, self.shutdown_voltage) {
            (Some(voltage), Some(min)) => voltage < min,
            _ => false,
        };
        is_voltage_low || reading.level == Some(Level::EMPTY)
    }
}
