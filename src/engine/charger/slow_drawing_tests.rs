//! Tests how long the screen stays on when drawing a picture takes a long time.

use std::{num::NonZeroU32, time::Duration};

use super::*;

const SECOND: Duration = Duration::from_secs(1);

/// A caller on a virtual clock, whose drawing takes time.
struct SlowDevice {
    charger: Charger,
    reading: Reading,
    now: Duration,
}

impl SlowDevice {
    /// The theme has 100 frames of 100 ms, and a rise of one second.
    fn new(policy: Policy, plugged: bool) -> Self {
        let playlist = Playlist {
            cycles: NonZeroU32::new(1),
            first_frame_repeats: 1,
            frames: vec![Frame::new(SECOND / 10, 0..=100); 100],
            ease: Ease { rise: SECOND, ..Ease::default() },
            ..Playlist::default()
        };
        let status = if plugged { Status::Charging } else { Status::Discharging };
        let level = Some(Level::clamped(42));
        let reading = Reading { level, status, plugged: Some(plugged), ..Reading::default() };
        let mut device =
            Self { charger: Charger::new(policy, playlist), reading, now: Duration::ZERO };
        device.poll();
        device
    }

    fn poll(&mut self) {
        while let Some(action) = self.charger.poll(self.now) {
            assert_eq!(action, Action::ReadBattery);
            self.charger.handle(Event::Reading(self.reading), self.now);
        }
    }

    fn draw(&mut self, duration: Duration) {
        self.charger.on_drawn(self.now, self.now + duration);
        self.now += duration;
        self.poll();
    }

    /// Draws until the screen is off. Returns the time that this took, and the number of pictures.
    fn play(&mut self, time_per_picture: Duration) -> (Duration, usize) {
        let start = self.now;
        let mut pictures = 0;
        while self.charger.scene().is_some() {
            if time_per_picture.is_zero() {
                self.now = self.charger.deadline();
            }
            self.draw(time_per_picture);
            pictures += 1;
        }
        (self.now - start, pictures)
    }
}

#[test]
fn an_animation_and_a_still_picture_get_their_full_time_after_a_slow_first_picture() {
    let timeout = Policy { screen_timeout: ScreenTimeout::After(2 * SECOND), ..Policy::default() };
    for (policy, plugged, seconds) in
        [(Policy::default(), true, 10), (timeout, true, 2), (Policy::default(), false, 3)]
    {
        let mut device = SlowDevice::new(policy, plugged);
        let first_scene = device.charger.scene();
        device.draw(4 * SECOND);
        assert_eq!(device.charger.scene(), first_scene);
        assert_eq!(device.play(Duration::ZERO).0, seconds * SECOND);
    }
}

#[test]
fn slow_later_pictures_skip_frames_and_the_animation_keeps_its_length() {
    for (time_per_picture, pictures) in [(SECOND / 4, 40), (5 * SECOND / 2, 4)] {
        let mut device = SlowDevice::new(Policy::default(), true);
        device.draw(Duration::ZERO);
        assert_eq!(device.play(time_per_picture), (10 * SECOND, pictures));
    }
}

#[test]
fn an_animation_that_replaces_a_still_picture_gets_its_full_time_too() {
    let mut device = SlowDevice::new(Policy::default(), false);
    device.draw(SECOND);
    device.reading = Reading { status: Status::Charging, plugged: Some(true), ..device.reading };
    device.charger.handle(Event::Reading(device.reading), device.now);
    device.draw(4 * SECOND);
    assert_eq!(device.play(Duration::ZERO).0, 10 * SECOND);
}
