//! Computes the [`Motion`] at a given time, and schedules the redraws between frames that it needs.

use std::time::Duration;

use super::{Charger, Fraction, Motion, timers::Timer};

/// The longest time between two redraws while something moves. It is just longer than a frame at 30 fps, so
/// that a theme with that rate needs no extra redraws.
pub const REDRAW_INTERVAL: Duration = Duration::from_millis(34);

impl Charger {
    pub(super) fn motion(&self, now: Duration) -> Motion {
        let ease = self.playlist.ease;
        let mut motion = Motion::default();
        motion.set_rise(now.saturating_sub(self.screen_on_at), ease);
        if let Some(dark_at) = self.fade_end() {
            motion.brightness = Fraction::of(dark_at.saturating_sub(now), ease.fade);
        }
        if let Some(pressed_at) = self.shown_press_start() {
            motion.set_press(now.saturating_sub(pressed_at), self.policy.long_press);
        }
        motion
    }

    /// Brings the motion of the current scene up to `now`, and schedules the next update.
    pub(super) fn update_motion(&mut self, now: Duration) {
        let now = now.max(self.motion_at);
        self.motion_at = now;
        let fade_start = self.fade_end().map(|end| end.saturating_sub(self.playlist.ease.fade));
        let is_moving = now < self.screen_on_at.saturating_add(self.playlist.ease.rise)
            || fade_start.is_some_and(|start| start <= now)
            || (self.shown_press_start().is_some() && self.timers.is_running(Timer::LongPress));
        let next_update = if !self.is_screen_on() {
            None
        } else if is_moving {
            Some(now.saturating_add(REDRAW_INTERVAL))
        } else {
            fade_start
        };
        self.timers.set_or_stop(Timer::Motion, next_update);
    }

    /// Returns when the screen will have faded out, or `None` if it does not fade.
    fn fade_end(&self) -> Option<Duration> {
        if self.playlist.ease.fade.is_zero() || self.is_press_keeping_screen_on() {
            return None;
        }
        self.dark_at
    }

    /// Returns when the power key went down, if it is down and the theme shows that.
    fn shown_press_start(&self) -> Option<Duration> {
        let press = self.power_press?;
        let is_shown = self.playlist.uses_held || self.playlist.uses_hold_progress;
        if is_shown { Some(press.started_at) } else { None }
    }
}
