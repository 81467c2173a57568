//! What the battery is doing, in the one word that its user is told.

use std::time::Duration;

use super::reading::{Health, Level, Reading, Status, Temperature};

const FREEZING: Temperature = Temperature(0);
const WARM: Temperature = Temperature(450);
/// Chargers take a moment to start.
pub(super) const START_TIME: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Unplugged,
    Full,
    Charging,
    Cold,
    Warm,
    Draining,
    Paused,
}

impl State {
    pub const ALL: [Self; 7] = [
        Self::Charging,
        Self::Full,
        Self::Paused,
        Self::Cold,
        Self::Warm,
        Self::Draining,
        Self::Unplugged,
    ];

    pub fn of(reading: &Reading) -> Self {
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
    fn is_stalled(self) -> bool {
        matches!(self, Self::Cold | Self::Warm | Self::Draining | Self::Paused)
    }
}

/// The state that a device acts on: a stall counts only once it has lasted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Belief {
    state: State,
    /// When to believe the stall that the readings tell of.
    convinced_at: Option<Duration>,
}

impl Belief {
    pub fn state(self) -> State {
        self.state
    }

    /// When to read again.
    pub fn deadline(self) -> Option<Duration> {
        self.convinced_at
    }

    /// A stall has to last for `patience`.
    pub fn update(&mut self, reading: &Reading, patience: Duration, now: Duration) {
        let read = State::of(reading);
        // One kind of stall that gives way to another does not start the wait again.
        let convinced_at = self.convinced_at.take().unwrap_or(now + patience);
        if !read.is_stalled() || read == self.state || now >= convinced_at {
            self.state = read;
            return;
        }
        self.convinced_at = Some(convinced_at);
        if self.state == State::Unplugged {
            self.state = State::Charging;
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
            (Reading { plugged: Some(false), ..plugged(Status::Full, 250) }, State::Unplugged),
            (plugged(Status::Full, -50), State::Full),
            (Reading { level: Some(Level::FULL), ..idle }, State::Full),
            (plugged(Status::Charging, 500), State::Charging),
            (plugged(Status::Unknown, -50), State::Charging),
            (plugged(Status::Discharging, -1), State::Cold),
            (Reading { health: Health::Cold, ..idle }, State::Cold),
            (plugged(Status::Discharging, 450), State::Warm),
            (Reading { health: Health::Hot, ..idle }, State::Warm),
            (plugged(Status::Discharging, 0), State::Draining),
            (plugged(Status::NotCharging, 449), State::Paused),
            (Reading { plugged: None, ..idle }, State::Paused),
        ] {
            assert_eq!(State::of(&reading), state, "{reading:?}");
        }
    }

    #[test]
    fn a_stall_is_believed_after_5_s_even_if_its_kind_wavers() {
        let mut belief = Belief::default();
        for (second, status, state) in [
            (0, Status::Discharging, State::Charging),
            (4, Status::Charging, State::Charging),
            (6, Status::Discharging, State::Charging),
            (10, Status::NotCharging, State::Charging),
            (11, Status::Discharging, State::Draining),
            (12, Status::NotCharging, State::Draining),
            (17, Status::NotCharging, State::Paused),
            (18, Status::Charging, State::Charging),
        ] {
            belief.update(&plugged(status, 250), START_TIME, Duration::from_secs(second));
            assert_eq!(belief.state(), state, "at {second} s");
        }
    }
}
