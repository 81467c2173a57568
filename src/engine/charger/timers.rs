//! Every timer of the state machine. Times count from the program's start, suspend included.

use std::time::Duration;

/// Timers that are due together fire in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timer {
    /// When to confirm that the battery is overheated, or to power off after the `hot` or `shutdown` warning.
    Protection,
    /// When the power key has been held long enough to boot.
    LongPress,
    /// When to power off because the device is unplugged.
    Unplugged,
    /// When the reason for an automatic boot (the alarm or the battery level) has lasted long enough.
    AutoBoot,
    /// When to boot because nothing else could end charger mode.
    NoPowerKey,
    /// When to retry a boot that failed.
    BootRetry,
    /// When to check whether stopping or resuming the charge has changed the reported cable state.
    ChargeLimit,
    /// When to stop waiting for the charger to start, and report that the battery is not charging.
    Debounce,
    /// When to stop waiting for the key press that woke the device, and assume a short press.
    WakeKey,
    /// When a press of the power key has lasted long enough to turn the screen on.
    Held,
    /// When to show the next frame or turn the screen off.
    Screen,
    /// When to redraw a rising gauge, a fade or the progress of a long press, if no frame is due before then.
    Motion,
    /// When to power off because of the `power_off_when` setting.
    ScreenDark,
}

impl Timer {
    const ALL: [Self; 13] = [
        Self::Protection,
        Self::LongPress,
        Self::Unplugged,
        Self::AutoBoot,
        Self::NoPowerKey,
        Self::BootRetry,
        Self::ChargeLimit,
        Self::Debounce,
        Self::WakeKey,
        Self::Held,
        Self::Screen,
        Self::Motion,
        Self::ScreenDark,
    ];

    /// A long press does not wait, because the battery was read when the key went down.
    pub fn waits_for_reading(self) -> bool {
        !matches!(self, Self::LongPress | Self::Screen | Self::Motion)
    }
}

#[derive(Debug, Default)]
pub(super) struct Timers([Option<Duration>; Timer::ALL.len()]);

impl Timers {
    pub fn set(&mut self, timer: Timer, due: Duration) {
        self.0[timer as usize] = Some(due);
    }

    pub fn set_or_stop(&mut self, timer: Timer, due: Option<Duration>) {
        self.0[timer as usize] = due;
    }

    pub fn stop(&mut self, timer: Timer) {
        self.0[timer as usize] = None;
    }

    pub fn due(&self, timer: Timer) -> Option<Duration> {
        self.0[timer as usize]
    }

    pub fn is_running(&self, timer: Timer) -> bool {
        self.0[timer as usize].is_some()
    }

    /// Starts `timer` if `condition` is true, and otherwise stops it. A running timer keeps its deadline.
    pub fn run_while(&mut self, timer: Timer, condition: bool, due: Duration) {
        if !condition {
            self.stop(timer);
        } else if !self.is_running(timer) {
            self.set(timer, due);
        }
    }

    pub fn running(&self) -> impl Iterator<Item = (Timer, Duration)> {
        Timer::ALL.into_iter().filter_map(|timer| Some((timer, self.0[timer as usize]?)))
    }

    /// Returns the deadlines of the running timers whose decision needs a fresh battery reading.
    pub fn deadlines_needing_reading(&self) -> impl Iterator<Item = Duration> {
        let needs_reading = |timer| !matches!(timer, Timer::Held | Timer::Screen | Timer::Motion);
        self.running().filter(move |(timer, _)| needs_reading(*timer)).map(|(_, due)| due)
    }
}
