//! The system's time of day.

use std::{cell::OnceCell, time::SystemTime};

use jiff::{Timestamp, tz::TimeZone};

use crate::engine::render::{Clock, TimeOfDay};

pub struct WallClock {
    /// The system's zone is looked up only if a theme shows the time.
    zone: OnceCell<TimeZone>,
}

impl WallClock {
    /// `None` means the system's time zone.
    pub fn new(zone: Option<TimeZone>) -> Self {
        Self { zone: zone.map_or_else(OnceCell::new, OnceCell::from) }
    }
}

impl Clock for WallClock {
    fn time_of_day(&self) -> TimeOfDay {
        // A dead RTC can give any time at all, and `Timestamp::now` would panic.
        let now = Timestamp::try_from(SystemTime::now()).unwrap_or_default();
        let zone = self.zone.get_or_init(|| TimeZone::try_system().unwrap_or(TimeZone::UTC));
        let time = zone.to_datetime(now);
        TimeOfDay { hour: time.hour().unsigned_abs(), minute: time.minute().unsigned_abs() }
    }
}
