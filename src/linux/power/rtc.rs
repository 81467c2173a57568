//! The alarm that the system set before it shut down.

use std::{path::Path, time::Duration};

use crate::linux::sysfs;

/// How long until the first alarm of any real-time clock.
///
/// The kernel keeps this alarm apart from the timers that wake us, so ours do not disturb it.
pub fn time_to_alarm() -> Option<Duration> {
    let seconds = |clock: &Path, file| sysfs::read_number(&clock.join(file));
    let left = |clock: &Path| {
        Some(seconds(clock, "wakealarm")?.saturating_sub(seconds(clock, "since_epoch")?))
    };
    let clocks = sysfs::entries("/sys/class/rtc".as_ref(), "rtc");
    clocks.iter().filter_map(|clock| left(clock)).min().map(Duration::from_secs)
}
