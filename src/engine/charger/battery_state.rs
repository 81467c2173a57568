//! What the battery is doing, in the one word that its user is told.

use std::time::Duration;

use super::reading::{Health, Level, Reading, Status, Temperature};

const FREEZING: Temperature = Temperature(0);
const WARM: Temperature = Temperature(450);
/// Chargers take a moment to start.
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
        } else if health == Health::Cold || temperature.is_some_and(|it| it < FREEZING) {
            Self::Cold
        } else if health == Health::Hot || temperature.is_some_and(|it| it >= WARM) {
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

    /// The cable is in, and the battery takes no charge that it has room for.
    fn is_not_charging(self) -> bool {
        matches!(self, Self::Cold | Self::Warm | Self::Draining | Self::Paused)
    }
}

/// The state that a device acts on: a stall counts only once it has lasted.
#[derive(Clone, Copy, Debug, Default)]
pub struct DebouncedState {
    state: BatteryState,
    /// When to believe the stall that the readings tell of.
    confirm_at: Option<Duration>,
}

impl DebouncedState {
    pub fn state(self) -> BatteryState {
        self.state
    }

    /// When to read again.
    pub fn deadline(self) -> Option<Duration> {
        self.confirm_at
    }

    /// A stall has to last for `patience`.
    pub fn update(&mut self, reading: &Reading, patience: Duration, now: Duration) {
        let read = BatteryState::from_reading(reading);
        // One kind of stall that gives way to another does not start the wait again.
        let convinced_at = self.confirm_at.take().unwrap_or(now + patience);
        if !read.is_not_charging() || read == self.state || now >= convinced_at {
            self.state = read;
            return;
        }
        self.confirm_at = Some(convinced_at);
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
    fn the_state_is_the_first_that_holds() {
        let idle = plugged(Status::NotCharging, 250);
        for (reading, state) in [
            (
                Reading { plugged: Some(false), ..plugged(Status::Full, 250) },
                BatteryState::Unplugged,
            ),
            (plugged(Status::Full, -50), BatteryState::Full),
            (Reading { level: Some(Level::FULL), ..idle }, BatteryState::Full),
            (plugged(Status::Charging, 500), BatteryState::Charging),
            (plugged(Status::Unknown, -50), BatteryState::Charging),
            (plugged(Status::Discharging, -1), BatteryState::Cold),
            (Reading { health: Health::Cold, ..idle }, BatteryState::Cold),
            (plugged(Status::Discharging, 450), BatteryState::Warm),
            (Reading { health: Health::Hot, ..idle }, BatteryState::Warm),
            (plugged(Status::Discharging, 0), BatteryState::Draining),
            (plugged(Status::NotCharging, 449), BatteryState::Paused),
            (Reading { plugged: None, ..idle }, BatteryState::Paused),
        ] {
            assert_eq!(BatteryState::from_reading(&reading), state, "{reading:?}");
        }
    }

    #[test]
    fn a_stall_is_believed_after_5_s_even_if_its_kind_wavers() {
        let mut belief = DebouncedState::default();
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
            belief.update(&plugged(status, 250), DEFAULT_DEBOUNCE, Duration::from_secs(second));
            assert_eq!(belief.state(), state, "at {second} s");
        }
    }
}
