//! Limits how often an event other than a key press turns the screen on. Without this limit, a loose cable or
//! a failing fuel gauge would keep the screen on and drain the battery.

use std::time::Duration;

const MAX_PER_PERIOD: usize = 4;
const PERIOD: Duration = Duration::from_secs(5 * 60);

/// The most recent times at which the event was allowed to turn the screen on, oldest first.
#[derive(Debug, Default)]
pub(super) struct RateLimit([Option<Duration>; MAX_PER_PERIOD]);

impl RateLimit {
    /// Returns true, and records the event, if the limit allows another event at `now`.
    pub fn try_acquire(&mut self, now: Duration) -> bool {
        let is_allowed = self.0[0].is_none_or(|oldest| now > oldest + PERIOD);
        if is_allowed {
            self.0[0] = Some(now);
            self.0.rotate_left(1);
        }
        is_allowed
    }
}
