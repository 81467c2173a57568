//! Reads the real-time clock (RTC) alarm that the operating system set before it shut down.

use std::{path::Path, time::Duration};

use crate::linux::sysfs;

/// Returns the time until the earliest alarm of any RTC.
///
/// The kernel keeps this alarm separate from this program's wake alarm timers, so they do not change it.
pub fn time_to_alarm() -> Option<Duration> {
    let rtcs = sysfs::list_or_empty("/sys/class/rtc".as_ref(), "rtc");
    rtcs.iter().filter_map(|rtc| seconds_to_alarm(rtc)).min().map(Duration::from_secs)
}

fn seconds_to_alarm(rtc: &Path) -> Option<u64> {
    let alarm_time = sysfs::read_number(&rtc.join("wakealarm"))?;
    let now = sysfs::read_number(&rtc.join("since_epoch"))?;
    Some(alarm_time.saturating_sub(now))
}
