//! How often a cable may light the screen. A loose one would else keep it lit, and drain the battery.

use std::time::Duration;

const MAX_PER_PERIOD: usize = 4;
const PERIOD: Duration = Duration::from_secs(5 * 60);

/// When it was last drawn on, the oldest first.
#[derive(Debug, Default)]
pub(super) struct RateLimit([Option<Duration>; MAX_PER_PERIOD]);

impl RateLimit {
    /// Draws on it, if any is left.
    pub fn try_acquire(&mut self, now: Duration) -> bool {
        let is_left = self.0[0].is_none_or(|oldest| now > oldest + PERIOD);
        if is_left {
            self.0[0] = Some(now);
            self.0.rotate_left(1);
        }
        is_left
    }
}
