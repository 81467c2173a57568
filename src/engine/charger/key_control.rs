//! What a short press and a long press of a key do.

use std::{mem, time::Duration};

use super::{
    Charger, ExitReason, HELD_AFTER, Key, KeyState, PowerPress, SpecialPicture, timers::Timer,
};

/// How long to wait after a resume for the key's driver to report the press that woke the device.
pub(super) const WAKE_KEY_TIMEOUT: Duration = Duration::from_millis(500);

impl Charger {
    pub(super) fn on_press(&mut self, key: Key, now: Duration) {
        self.timers.stop(Timer::WakeKey);
        if self.keys[key as usize] == KeyState::Up {
            self.keys[key as usize] = KeyState::Down;
            // Releasing the key may start the animation, so read the battery to avoid showing an old level.
            self.last_read_at = None;
            if key == Key::Power {
                self.timers.set(Timer::LongPress, now + self.policy.long_press);
                self.timers.run_while(Timer::Held, self.playlist.uses_held, now + HELD_AFTER);
                self.power_press =
                    Some(PowerPress { started_at: now, was_screen_on: self.is_screen_on() });
                self.update_motion(now);
            }
        }
    }

    pub(super) fn on_release(&mut self, key: Key, now: Duration) {
        // In a theme that uses `held`, the press itself may have turned the screen on.
        let was_screen_on = match self.power_press {
            Some(press) if key == Key::Power && self.playlist.uses_held => press.was_screen_on,
            _ => self.is_screen_on(),
        };
        if self.set_key_up(key, now) != KeyState::Down {
            return;
        }
        if was_screen_on {
            if self.protection.picture().is_none() {
                self.turn_screen_off();
            }
        } else if self.is_screen_on() {
            if !self.is_playing_intro() {
                self.start_animation(now);
            }
        } else if self.reading_expected_by.is_some() {
            // This timer fires when the reading has arrived.
            self.timers.set(Timer::WakeKey, now);
        } else {
            self.wake_screen(now);
        }
    }

    pub(super) fn on_woken_by_key(&mut self, now: Duration) {
        self.timers.set(Timer::WakeKey, now + WAKE_KEY_TIMEOUT);
    }

    pub(super) fn on_long_press(&mut self, now: Duration) {
        if self.keys[Key::Power as usize] == KeyState::Down {
            self.keys[Key::Power as usize] = KeyState::LongPressed;
        }
        self.timers.stop(Timer::Held);
        if self.can_boot() {
            self.request_boot(ExitReason::LongPress, now);
        } else if self.protection.picture().is_none() {
            self.show_picture(SpecialPicture::Low, now);
        }
    }

    /// Returns true while the theme shows a press that may still become a long press.
    pub(super) fn is_press_keeping_screen_on(&self) -> bool {
        self.playlist.uses_held && self.keys[Key::Power as usize] == KeyState::Down
    }

    /// Returns the key's previous state.
    pub(super) fn set_key_up(&mut self, key: Key, now: Duration) -> KeyState {
        let previous = mem::take(&mut self.keys[key as usize]);
        if key == Key::Power {
            self.timers.stop(Timer::LongPress);
            self.timers.stop(Timer::Held);
            self.power_press = None;
            self.update_motion(now);
        }
        previous
    }
}
