//! Reads the real-time clock (RTC) alarm that the operating system set before it shut down, and whether an
//! RTC may wake the machine.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use crate::linux::sysfs;

/// Returns the time until the earliest alarm of any RTC.
///
/// The kernel keeps this alarm separate from this program's wake alarm timers, so they do not change it.
pub fn time_to_alarm() -> Option<Duration> {
    let rtcs = sysfs::list_or_empty("/sys/class/rtc".as_ref(), "rtc");
    rtcs.iter().filter_map(|rtc| seconds_to_alarm(rtc)).min().map(Duration::from_secs)
}

/// Returns true if no RTC's `power/wakeup` file allows it to wake the machine. The kernel may still accept a
/// wake alarm then.
pub fn is_wakeup_disabled() -> bool {
    let rtcs = sysfs::list_or_empty("/sys/class/rtc".as_ref(), "rtc");
    let may_wake =
        |rtc: &PathBuf| sysfs::read_or_empty(rtc.join("device/power/wakeup")) == "enabled";
    !rtcs.iter().any(may_wake)
}

fn seconds_to_alarm(rtc: &Path) -> Option<u64> {
    let alarm_time = sysfs::read_number(&rtc.join("wakealarm"))?;
    let now = sysfs::read_number(&rtc.join("since_epoch"))?;
    Some(alarm_time.saturating_sub(now))
}
