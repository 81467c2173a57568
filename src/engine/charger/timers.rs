//! Every timer of the state machine. Times count from the program's start, suspend included.

use std::time::Duration;

/// Timers that are due together fire in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timer {
    /// When to act on the battery's danger: confirm the heat, or power off after its picture.
    Protection,
    /// When the power key has been held long enough to boot.
    LongPress,
    /// When to power off because the cable is out.
    Unplugged,
    /// When a reason to boot unasked has lasted long enough to be believed.
    AutoBoot,
    /// When to ask again for a boot that did not happen.
    BootRetry,
    /// When to see what a change of the charge limit has done to the cable.
    ChargeLimit,
    /// When a charger that does not charge has had its time to start.
    Debounce,
    /// When to stop waiting for the press that woke the device, and take it for a tap.
    WakeKey,
    /// When to move on from what the screen shows.
    Screen,
}

impl Timer {
    const ALL: [Self; 9] = [
        Self::Protection,
        Self::LongPress,
        Self::Unplugged,
        Self::AutoBoot,
        Self::BootRetry,
        Self::ChargeLimit,
        Self::Debounce,
        Self::WakeKey,
        Self::Screen,
    ];
}

#[derive(Debug, Default)]
pub(super) struct Timers([Option<Duration>; Timer::ALL.len()]);

impl Timers {
    pub fn set(&mut self, timer: Timer, at: Duration) {
        self.0[timer as usize] = Some(at);
    }

    pub fn set_or_stop(&mut self, timer: Timer, at: Option<Duration>) {
        self.0[timer as usize] = at;
    }

    pub fn stop(&mut self, timer: Timer) {
        self.0[timer as usize] = None;
    }

    pub fn is_running(&self, timer: Timer) -> bool {
        self.0[timer as usize].is_some()
    }

    /// Runs `timer` for as long as `condition` holds, without putting it back once it runs.
    pub fn run_while(&mut self, timer: Timer, condition: bool, at: Duration) {
        let slot = &mut self.0[timer as usize];
        *slot = condition.then(|| slot.unwrap_or(at));
    }

    fn running(&self) -> impl Iterator<Item = (Timer, Duration)> {
        Timer::ALL.into_iter().filter_map(|timer| Some((timer, self.0[timer as usize]?)))
    }

    pub fn next(&self) -> Option<(Timer, Duration)> {
        self.running().min_by_key(|(_, at)| *at)
    }

    /// When timers will decide something by the battery.
    pub fn deadlines_needing_reading(&self) -> impl Iterator<Item = Duration> {
        self.running().filter(|(timer, _)| *timer != Timer::Screen).map(|(_, at)| at)
    }
}
