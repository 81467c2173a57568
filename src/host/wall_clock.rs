//! Reads the system's time of day, for themes that show a clock.

use std::{cell::OnceCell, time::SystemTime};

use jiff::{Timestamp, tz::TimeZone};

use crate::engine::render::{Clock, TimeOfDay};

pub struct WallClock {
    /// The system's time zone is looked up only if a theme shows the time.
    zone: OnceCell<TimeZone>,
}

impl WallClock {
    /// If `zone` is `None`, the system's time zone is used.
    pub fn new(zone: Option<TimeZone>) -> Self {
        Self { zone: zone.map_or_else(OnceCell::new, OnceCell::from) }
    }
}

impl Clock for WallClock {
    fn time_of_day(&self) -> TimeOfDay {
        // An RTC that has lost power can report any time, and `Timestamp::now` panics if it is out of range.
        let now = Timestamp::try_from(SystemTime::now()).unwrap_or_default();
        let zone = self.zone.get_or_init(|| TimeZone::try_system().unwrap_or(TimeZone::UTC));
        let time = zone.to_datetime(now);
        TimeOfDay { hour: time.hour().unsigned_abs(), minute: time.minute().unsigned_abs() }
    }
}
