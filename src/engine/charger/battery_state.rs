//! The battery state that the user sees, such as `charging` or `cold`, and its debouncing.

use std::time::Duration;

use super::{
    LevelDrop,
    battery_reading::{Health, Level, Reading, Status, Temperature},
};

const COLD_BELOW: Temperature = Temperature(0);
const WARM_FROM: Temperature = Temperature(450);
/// Chargers take a moment to start, so a battery counts as not charging only after this long.
pub(super) const DEFAULT_DEBOUNCE: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BatteryState {
    #[default]
    Unplugged,
    Full,
    Charging,
    Cold,
    Warm,
    Draining,
    Paused,
}

impl BatteryState {
    pub const ALL: [Self; 7] = [
        Self::Charging,
        Self::Full,
        Self::Paused,
        Self::Cold,
        Self::Warm,
        Self::Draining,
        Self::Unplugged,
    ];

    pub fn from_reading(reading: &Reading) -> Self {
        let Reading { level, status, health, temperature, .. } = *reading;
        if reading.is_unplugged() {
            Self::Unplugged
        } else if status == Status::Full || level == Some(Level::FULL) {
            Self::Full
        } else if matches!(status, Status::Charging | Status::Unknown) {
            Self::Charging
        } else if health == Health::Cold || temperature.is_some_and(|value| value < COLD_BELOW) {
            Self::Cold
        } else if health == Health::Hot || temperature.is_some_and(|value| value >= WARM_FROM) {
            Self::Warm
        } else if status == Status::Discharging {
            Self::Draining
        } else {
            Self::Paused
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unplugged => "unplugged",
            Self::Full => "full",
            Self::Charging => "charging",
            Self::Cold => "cold",
            Self::Warm => "warm",
            Self::Draining => "draining",
            Self::Paused => "paused",
        }
    }

    /// Returns true if the battery is plugged in and not full, but is not charging.
    pub fn is_not_charging(self) -> bool {
        matches!(self, Self::Cold | Self::Warm | Self::Draining | Self::Paused)
    }
}

/// The battery state with debouncing: a state that means "not charging" must last a while to take effect.
#[derive(Clone, Copy, Debug, Default)]
pub struct DebouncedState {
    state: BatteryState,
    /// The time at which a pending "not charging" state takes effect.
    confirm_at: Option<Duration>,
    level_drop: LevelDrop,
}

impl DebouncedState {
    pub fn state(self) -> BatteryState {
        self.state
    }

    /// Returns the time at which a new reading is needed to confirm a pending state.
    pub fn deadline(self) -> Option<Duration> {
        self.confirm_at
    }

    /// Forgets how far the level has fallen. Call this before `update` if a fall is expected.
    pub fn reset_level_drop(&mut self) {
        self.level_drop.reset_peak();
    }

    /// Returns true if the level falls although the status is Charging, because the charger is too weak.
    fn is_losing_charge(&mut self, reading: &Reading) -> bool {
        if reading.is_unplugged() || reading.status != Status::Charging {
            self.level_drop.skip(reading.level);
            return false;
        }
        reading.level.is_some_and(|level| self.level_drop.update(level))
    }

    /// Processes a new reading. A "not charging" status takes effect once it has lasted for `debounce`.
    pub fn update(&mut self, reading: &Reading, debounce: Duration, now: Duration) {
        if self.is_losing_charge(reading) {
            self.state = BatteryState::Draining;
            self.confirm_at = None;
            return;
        }
        let new_state = BatteryState::from_reading(reading);
        // A change from one "not charging" state to another does not restart the wait.
        let confirm_at = self.confirm_at.take().unwrap_or(now + debounce);
        if !new_state.is_not_charging() || new_state == self.state || now >= confirm_at {
            self.state = new_state;
            return;
        }
        self.confirm_at = Some(confirm_at);
        if self.state == BatteryState::Unplugged {
            self.state = BatteryState::Charging;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plugged(status: Status, tenths: i32) -> Reading {
        let temperature = Some(Temperature(tenths));
        Reading { plugged: Some(true), status, temperature, ..Reading::default() }
    }

    #[test]
    fn the_first_matching_rule_decides_the_state() {
        let not_charging = plugged(Status::NotCharging, 250);
        for (reading, state) in [
            (
                Reading { plugged: Some(false), ..plugged(Status::Full, 250) },
                BatteryState::Unplugged,
            ),
            (plugged(Status::Full, -50), BatteryState::Full),
            (Reading { level: Some(Level::FULL), ..not_charging }, BatteryState::Full),
            (plugged(Status::Charging, 500), BatteryState::Charging),
            (plugged(Status::Unknown, -50), BatteryState::Charging),
            (plugged(Status::Discharging, -1), BatteryState::Cold),
            (Reading { health: Health::Cold, ..not_charging }, BatteryState::Cold),
            (plugged(Status::Discharging, 450), BatteryState::Warm),
            (Reading { health: Health::Hot, ..not_charging }, BatteryState::Warm),
            (plugged(Status::Discharging, 0), BatteryState::Draining),
            (plugged(Status::NotCharging, 449), BatteryState::Paused),
            (Reading { plugged: None, ..not_charging }, BatteryState::Paused),
        ] {
            assert_eq!(BatteryState::from_reading(&reading), state, "{reading:?}");
        }
    }

    #[test]
    fn not_charging_is_confirmed_after_5_s_even_if_the_status_alternates() {
        let mut debounced = DebouncedState::default();
        for (second, status, state) in [
            (0, Status::Discharging, BatteryState::Charging),
            (4, Status::Charging, BatteryState::Charging),
            (6, Status::Discharging, BatteryState::Charging),
            (10, Status::NotCharging, BatteryState::Charging),
            (11, Status::Discharging, BatteryState::Draining),
            (12, Status::NotCharging, BatteryState::Draining),
            (17, Status::NotCharging, BatteryState::Paused),
            (18, Status::Charging, BatteryState::Charging),
        ] {
            debounced.update(&plugged(status, 250), DEFAULT_DEBOUNCE, Duration::from_secs(second));
            assert_eq!(debounced.state(), state, "at {second} s");
        }
    }
}
