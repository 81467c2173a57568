//! The time of day, for themes that show it.

use std::{fmt, str::FromStr};

/// Gives the renderer the time of day. It is asked only when a theme shows the time.
pub trait Clock {
    fn time_of_day(&self) -> TimeOfDay;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeOfDay {
    pub hour: u8,
    pub minute: u8,
}

impl FromStr for TimeOfDay {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let time = text.split_once(':').and_then(|(h, m)| h.parse().ok().zip(m.parse().ok()));
        match time {
            Some((hour @ 0..24, minute @ 0..60)) => Ok(Self { hour, minute }),
            _ => Err("write HH:MM, from 00:00 to 23:59"),
        }
    }
}

/// A fixed time is a clock that never moves.
impl Clock for TimeOfDay {
    fn time_of_day(&self) -> TimeOfDay {
        *self
    }
}

/// Writes `HH:MM`.
impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.hour, self.minute)
    }
}
