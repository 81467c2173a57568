//! Turns the raw changes of physical keys into presses and releases. It debounces them, and ignores stuck keys.
//! This module does no I/O.

use std::time::Duration;

use crate::engine::charger::{Event, Key};

/// A release counts only if the key then stays up for this long. A shorter one is a bounce of its contact.
const DEBOUNCE_TIME: Duration = Duration::from_millis(30);
/// A key that is down for this long is ignored until it is released.
const STUCK_TIME: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PhysicalKey {
    /// A number that identifies the input device.
    pub device: u64,
    pub code: u16,
    pub role: Key,
}

#[derive(Debug)]
struct HeldKey {
    key: PhysicalKey,
    pressed_at: Duration,
    /// The time of a release that may still be a bounce.
    released_at: Option<Duration>,
    is_stuck: bool,
    /// True if the key is stuck, and its last change was a release during a suspend.
    is_released_by_suspend: bool,
}

/// The power key, or the back key, is down while any physical key with that role is down and not stuck.
#[derive(Debug)]
pub struct KeyFilter {
    long_press: Duration,
    held: Vec<HeldKey>,
    events: Vec<(Event, Duration)>,
}

impl KeyFilter {
    pub fn new(long_press: Duration) -> Self {
        Self { long_press, held: Vec::new(), events: Vec::new() }
    }

    /// Records that `key` went down or up at the time `at`.
    pub fn set(&mut self, key: PhysicalKey, is_down: bool, at: Duration) {
        self.advance(at);
        self.held.retain(|held| held.key != key || !held.is_released_by_suspend);
        match self.held.iter_mut().find(|held| held.key == key) {
            Some(held) if is_down => held.released_at = None,
            Some(held) => held.released_at = held.released_at.or(Some(at)),
            None if is_down => self.press(key, at),
            None => {}
        }
    }

    /// Like [`Self::set`], for a change that was reported during a suspend or an attempt at one. The kernel
    /// releases all keys then, and drivers press them again on resume. So a stuck key stays ignored.
    pub fn set_in_suspend(&mut self, key: PhysicalKey, is_down: bool, at: Duration) {
        match self.held.iter_mut().find(|held| held.key == key && held.is_stuck) {
            Some(held) => held.is_released_by_suspend = !is_down,
            None => self.set(key, is_down, at),
        }
    }

    /// Call this after the changes of a complete suspend. A stuck key that is up now is no longer stuck.
    pub fn on_resumed(&mut self) {
        self.held.retain(|held| !held.is_released_by_suspend);
    }

    fn press(&mut self, key: PhysicalKey, at: Duration) {
        // A key that is still down after a long press must not hide another key with the same role.
        let was_down = self.is_down(key.role);
        for held in &mut self.held {
            held.is_stuck |= held.key.role == key.role && at > held.pressed_at + self.long_press;
        }
        if !self.is_down(key.role) {
            if was_down {
                self.events.push((Event::KeyStuck(key.role), at));
            }
            self.events.push((Event::Press(key.role), at));
        }
        self.held.push(HeldKey {
            key,
            pressed_at: at,
            released_at: None,
            is_stuck: false,
            is_released_by_suspend: false,
        });
    }

    /// Releases the keys of a device that has disappeared.
    pub fn remove_device(&mut self, device: u64, at: Duration) {
        for held in self.held.iter_mut().filter(|held| held.key.device == device) {
            held.released_at = held.released_at.or(Some(at));
        }
    }

    /// Returns when [`Self::advance`] must be called again.
    pub fn deadline(&self) -> Option<Duration> {
        self.next_change().map(|(at, _)| at)
    }

    /// Confirms the releases and the stuck keys that are due at `now`.
    pub fn advance(&mut self, now: Duration) {
        while let Some((due, index)) = self.next_change()
            && due <= now
        {
            let held = self.held.swap_remove(index);
            let role = held.key.role;
            let has_gone_up = !held.is_stuck && !self.is_down(role);
            let event = match held.released_at {
                Some(released_at) => (Event::Release(role), released_at),
                None => {
                    log::warn!(
                        "the key with code {} is stuck, and is ignored until it is released",
                        held.key.code
                    );
                    self.held.push(HeldKey { is_stuck: true, ..held });
                    (Event::KeyStuck(role), due)
                }
            };
            if has_gone_up {
                self.events.push(event);
            }
        }
    }

    /// Returns the events since the last call, each with the time at which it happened.
    pub fn take_events(&mut self) -> impl Iterator<Item = (Event, Duration)> {
        self.events.drain(..)
    }

    /// Reports a double press of the power key, after the presses that were recorded before.
    pub fn add_double_press(&mut self, at: Duration) {
        self.events.push((Event::DoublePress, at));
    }

    /// Returns the time of the next confirmed release or stuck key, and that key's index in `held`.
    fn next_change(&self) -> Option<(Duration, usize)> {
        // A long press must be possible even if `long_press_ms` is very long.
        let stuck_time = STUCK_TIME.max(self.long_press + Duration::from_secs(1));
        let changes =
            self.held.iter().enumerate().filter_map(|(index, held)| match held.released_at {
                Some(released_at) => Some((released_at + DEBOUNCE_TIME, index)),
                None if held.is_stuck => None,
                None => Some((held.pressed_at + stuck_time, index)),
            });
        changes.min()
    }

    fn is_down(&self, role: Key) -> bool {
        self.held.iter().any(|held| held.key.role == role && !held.is_stuck)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Feeds `(millisecond, device, is_down)` changes of power keys to a filter, and returns its events.
    fn events(changes: &[(u64, u64, bool)]) -> String {
        let mut filter = KeyFilter::new(Duration::from_secs(2));
        for &(ms, device, is_down) in changes {
            let key = PhysicalKey { device, code: 116, role: Key::Power };
            filter.set(key, is_down, Duration::from_millis(ms));
        }
        filter.advance(Duration::from_secs(999));
        let lines = filter.take_events().map(|(event, at)| format!("{} {event:?}", at.as_millis()));
        lines.collect::<Vec<_>>().join(", ").replace("(Power)", "")
    }

    #[test]
    fn bounces_give_one_press_and_one_release() {
        let changes = [0, 5, 10, 900, 905, 3000, 3005, 3010];
        let changes =
            Vec::from_iter(changes.into_iter().enumerate().map(|(n, ms)| (ms, 0, n % 2 == 0)));
        assert_eq!(events(&changes), "0 Press, 3010 Release");
    }

    #[test]
    fn two_quick_taps_are_not_a_bounce() {
        let changes = [(0, 0, true), (50, 0, false), (80, 0, true), (130, 0, false)];
        assert_eq!(events(&changes), "0 Press, 50 Release, 80 Press, 130 Release");
    }

    #[test]
    fn a_stuck_key_is_ignored_after_30_s_until_it_is_released() {
        let changes = [(0, 0, true), (40_000, 0, false), (41_000, 0, true), (41_100, 0, false)];
        assert_eq!(events(&changes), "0 Press, 30000 KeyStuck, 41000 Press, 41100 Release");
    }

    #[test]
    fn a_stuck_key_stays_ignored_through_a_suspend_until_it_is_pressed_while_awake() {
        let key = PhysicalKey { device: 0, code: 116, role: Key::Power };
        let mut filter = KeyFilter::new(Duration::from_secs(2));
        filter.set(key, true, Duration::ZERO);
        filter.advance(Duration::from_secs(30));
        assert_eq!(filter.take_events().count(), 2);
        for (second, is_down) in [(31, false), (90, true), (91, false)] {
            filter.set_in_suspend(key, is_down, Duration::from_secs(second));
        }
        let later = Duration::from_secs(99);
        filter.set(key, true, later);
        assert_eq!(Vec::from_iter(filter.take_events()), [(Event::Press(Key::Power), later)]);
    }

    #[test]
    fn a_key_that_is_up_after_a_resume_is_no_longer_stuck_and_can_wake_the_device() {
        let key = PhysicalKey { device: 0, code: 116, role: Key::Power };
        let mut filter = KeyFilter::new(Duration::from_secs(2));
        filter.set(key, true, Duration::ZERO);
        filter.advance(Duration::from_secs(30));
        filter.set_in_suspend(key, false, Duration::from_secs(90));
        filter.on_resumed();
        let later = Duration::from_secs(99);
        filter.set_in_suspend(key, true, later);
        assert_eq!(filter.take_events().last(), Some((Event::Press(Key::Power), later)));
    }

    #[test]
    fn a_second_key_works_while_the_first_is_stuck() {
        let changes = [(0, 0, true), (5000, 1, true), (5100, 1, false)];
        assert_eq!(events(&changes), "0 Press, 5000 KeyStuck, 5000 Press, 5100 Release");
    }

    #[test]
    fn one_press_that_two_devices_report_lasts_until_both_release_it() {
        let changes = [(0, 0, true), (1, 1, true), (1, 1, false), (3000, 0, false)];
        assert_eq!(events(&changes), "0 Press, 3000 Release");
    }
}
