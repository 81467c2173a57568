//! Creates timerfds, and checks whether a timer can wake the machine from suspend (a wake alarm).

use std::sync::atomic::{AtomicBool, Ordering};

use nix::{
    errno::Errno,
    sys::timerfd::{ClockId, TimerFd, TimerFlags},
};

pub fn create_timer(clock: ClockId) -> nix::Result<TimerFd> {
    TimerFd::new(clock, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)
}

/// Creates a timer that wakes the machine. After EPERM it does not try again, because a running process
/// gains no capabilities, and SELinux logs each denied attempt.
pub fn create_alarm_timer() -> nix::Result<TimerFd> {
    static IS_DENIED: AtomicBool = AtomicBool::new(false);
    if IS_DENIED.load(Ordering::Relaxed) {
        return Err(Errno::EPERM);
    }
    let timer = create_timer(ClockId::CLOCK_BOOTTIME_ALARM);
    IS_DENIED.store(matches!(timer, Err(Errno::EPERM)), Ordering::Relaxed);
    timer
}

/// Returns why a timer cannot wake the machine, or `None` if it can.
pub fn unsupported_reason() -> Option<&'static str> {
    match create_alarm_timer() {
        Ok(_) => {}
        Err(Errno::EINVAL) => return Some("wake alarms need Linux 3.11 or later"),
        Err(_) => return Some("wake alarms need the CAP_WAKE_ALARM capability"),
    }
    // Without an RTC that has an alarm, creating the timer still succeeds, but it never wakes the machine.
    let has_clock = nix::time::clock_gettime(nix::time::ClockId::CLOCK_BOOTTIME_ALARM).is_ok();
    if has_clock { None } else { Some("there is no real-time clock with an alarm") }
}
