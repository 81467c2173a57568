//! Reads the real-time clock (RTC) alarm that the operating system set before it shut down, and whether an
//! RTC may wake the machine.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use crate::linux::sysfs;

pub const RTC_CLASS: &str = "/sys/class/rtc";

/// Returns the time until the earliest alarm of any RTC.
///
/// The kernel keeps this alarm separate from this program's wake alarm timers, so they do not change it.
pub fn time_to_alarm() -> Option<Duration> {
    let rtcs = sysfs::list_or_empty(RTC_CLASS.as_ref(), "rtc");
    rtcs.iter().filter_map(|rtc| seconds_to_alarm(rtc)).min().map(Duration::from_secs)
}

/// Returns true if the RTC of the wake alarms may not wake the machine. The kernel may still accept an alarm then.
pub fn is_wakeup_disabled(rtc_class: &Path) -> bool {
    let mut rtcs = sysfs::list_or_empty(rtc_class, "rtc");
    // The kernel uses only one RTC for wake alarms. Older kernels do not show which.
    let has_alarm_timer = |rtc: &PathBuf| !sysfs::list_or_empty(rtc, "alarmtimer").is_empty();
    if rtcs.iter().any(has_alarm_timer) {
        rtcs.retain(has_alarm_timer);
    }
    let may_wake =
        |rtc: &PathBuf| sysfs::read_or_empty(rtc.join("device/power/wakeup")) == "enabled";
    !rtcs.iter().any(may_wake)
}

fn seconds_to_alarm(rtc: &Path) -> Option<u64> {
    let alarm_time = sysfs::read_number(&rtc.join("wakealarm"))?;
    let now = sysfs::read_number(&rtc.join("since_epoch"))?;
    Some(alarm_time.saturating_sub(now))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn only_the_rtc_of_the_wake_alarms_counts_if_the_kernel_shows_it() {
        let class = tempfile::tempdir().unwrap();
        for (rtc, wakeup) in [("rtc0", "disabled"), ("rtc1", "enabled")] {
            let power = class.path().join(rtc).join("device/power");
            fs::create_dir_all(&power).unwrap();
            fs::write(power.join("wakeup"), wakeup).unwrap();
        }
        assert!(!is_wakeup_disabled(class.path()));
        fs::create_dir(class.path().join("rtc0/alarmtimer.0.auto")).unwrap();
        assert!(is_wakeup_disabled(class.path()));
    }
}
