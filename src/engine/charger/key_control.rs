//! What a short press and a long press of a key do.

use std::{mem, time::Duration};

use super::{Charger, ExitReason, Key, KeyState, SpecialPicture, timers::Timer};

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
            }
        }
    }

    pub(super) fn on_release(&mut self, key: Key, now: Duration) {
        if self.set_key_up(key) != KeyState::Down {
            return;
        }
        if self.scene().is_some() {
            if self.protection.picture().is_none() {
                self.turn_screen_off();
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
        if self.can_boot() {
            self.request_boot(ExitReason::LongPress, now);
        } else if self.protection.picture().is_none() {
            self.show_picture(SpecialPicture::Low, now);
        }
    }

    /// Returns the key's previous state.
    pub(super) fn set_key_up(&mut self, key: Key) -> KeyState {
        if key == Key::Power {
            self.timers.stop(Timer::LongPress);
        }
        mem::take(&mut self.keys[key as usize])
    }
}
