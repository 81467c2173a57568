//! The kernel's timers, and whether one can wake the machine.

use std::sync::atomic::{AtomicBool, Ordering};

use nix::{
    errno::Errno,
    sys::timerfd::{ClockId, TimerFd, TimerFlags},
};

pub fn timer_on(clock: ClockId) -> nix::Result<TimerFd> {
    TimerFd::new(clock, TimerFlags::TFD_NONBLOCK | TimerFlags::TFD_CLOEXEC)
}

/// A process gains no capability while it runs, and SELinux logs each time that we ask.
pub fn alarm_timer() -> nix::Result<TimerFd> {
    static IS_REFUSED: AtomicBool = AtomicBool::new(false);
    if IS_REFUSED.load(Ordering::Relaxed) {
        return Err(Errno::EPERM);
    }
    let timer = timer_on(ClockId::CLOCK_BOOTTIME_ALARM);
    IS_REFUSED.store(matches!(timer, Err(Errno::EPERM)), Ordering::Relaxed);
    timer
}

/// Why our deadlines cannot wake the machine, if they cannot.
pub fn unsupported_reason() -> Option<&'static str> {
    match alarm_timer() {
        Ok(_) => {}
        Err(Errno::EINVAL) => return Some("it takes Linux 3.11 or later"),
        Err(_) => return Some("it takes CAP_WAKE_ALARM"),
    }
    // With no such clock the timer is made all the same, and never wakes anything.
    let has_clock = nix::time::clock_gettime(nix::time::ClockId::CLOCK_BOOTTIME_ALARM).is_ok();
    (!has_clock).then_some("there is no real-time clock with an alarm")
}
