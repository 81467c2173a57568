//! The time of day, for themes that show it.

#[cfg(unix)]
use std::cell::OnceCell;
use std::{fmt, str::FromStr};

#[cfg(unix)]
use jiff::{Timestamp, tz::TimeZone};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TimeOfDay {
    hour: u8,
    minute: u8,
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

#[derive(Clone, Debug)]
pub enum Clock {
    /// The system's zone is looked up only if a theme shows the time.
    #[cfg(unix)]
    Running(OnceCell<TimeZone>),
    #[cfg(any(test, feature = "workbench"))]
    Stopped(TimeOfDay),
}

impl Clock {
    #[cfg(unix)]
    pub fn in_zone(zone: Option<TimeZone>) -> Self {
        Self::Running(zone.map_or_else(OnceCell::new, OnceCell::from))
    }

    fn now(&self) -> TimeOfDay {
        match self {
            #[cfg(unix)]
            Self::Running(zone) => {
                // A dead RTC can give any time at all, and `Timestamp::now` would panic.
                let now = Timestamp::try_from(std::time::SystemTime::now()).unwrap_or_default();
                let zone = zone.get_or_init(|| TimeZone::try_system().unwrap_or(TimeZone::UTC));
                let time = zone.to_datetime(now);
                TimeOfDay { hour: time.hour().unsigned_abs(), minute: time.minute().unsigned_abs() }
            }
            #[cfg(any(test, feature = "workbench"))]
            Self::Stopped(time) => *time,
        }
    }
}

/// The time now, as `HH:MM`.
impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let TimeOfDay { hour, minute } = self.now();
        write!(f, "{hour:02}:{minute:02}")
    }
}
