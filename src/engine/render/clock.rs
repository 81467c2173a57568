//! The time of day, for themes that show it.

use std::{fmt, str::FromStr};

/// Provides the time of day. The renderer calls it only when a theme shows the time.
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
        if let Some((hour, minute)) = text.split_once(':')
            && let Ok(hour @ 0..24) = hour.parse()
            && let Ok(minute @ 0..60) = minute.parse()
        {
            return Ok(Self { hour, minute });
        }
        Err("write HH:MM, from 00:00 to 23:59")
    }
}

/// A `TimeOfDay` can be used as a clock that always returns the same time.
impl Clock for TimeOfDay {
    fn time_of_day(&self) -> TimeOfDay {
        *self
    }
}

/// Formats the time as `HH:MM`.
impl fmt::Display for TimeOfDay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.hour, self.minute)
    }
}
