//! When the screen turns on, moves to the next frame and turns off.

use std::{num::NonZeroU32, time::Duration};

use super::{
    Charger, Scene, SpecialPicture, playback::CyclePosition, screen_state::ScreenState,
    timers::Timer,
};

/// How long a picture or an unplugged battery's frame stays.
const STILL_TIME: Duration = Duration::from_secs(3);
const FAIL_TIME_PER_CYCLE: Duration = Duration::from_secs(2);
const FAIL_CYCLES_IF_ENDLESS: u32 = 3;
/// Later than this, frames start afresh rather than race to catch up.
const MAX_LATENESS: Duration = Duration::from_secs(1);

impl Charger {
    pub(super) fn start_animation(&mut self, now: Duration) {
        let still_waiting =
            matches!(self.screen, ScreenState::WaitingForGauge) && self.reading.level.is_none();
        match self.protection.picture() {
            Some(picture) if self.scene() == Some(Scene::Special(picture)) => {}
            Some(picture) => self.show_picture(picture, now),
            None if still_waiting => {}
            None => self.start_cycle(self.playlist.cycles, now),
        }
    }

    /// For a cable that has moved, or an empty battery that goes by it.
    pub(super) fn on_cable_changed(&mut self, now: Duration) {
        if self.cable_wake_limit.try_acquire(now) {
            return self.start_animation(now);
        }
        // It lights nothing more, but what is lit must not lie.
        match self.screen {
            ScreenState::Playing { .. } if self.reading.is_unplugged() => self.start_animation(now),
            ScreenState::Still(Scene::Special(SpecialPicture::Shutdown))
                if self.protection.picture().is_none() =>
            {
                self.turn_screen_off()
            }
            _ => {}
        }
    }

    pub(super) fn show_picture(&mut self, picture: SpecialPicture, now: Duration) {
        self.show(ScreenState::Still(Scene::Special(picture)), now + STILL_TIME);
    }

    pub(super) fn turn_screen_off(&mut self) {
        self.screen = ScreenState::Off;
        self.timers.stop(Timer::Screen);
    }

    /// Moves on from what was to last until `due`.
    pub(super) fn advance(&mut self, due: Duration, now: Duration) {
        let from = if now.saturating_sub(due) > MAX_LATENESS { now } else { due };
        match self.screen {
            ScreenState::WaitingForGauge => self.start_cycle(self.playlist.cycles, from),
            ScreenState::Off | ScreenState::Still(_) => self.turn_screen_off(),
            ScreenState::Playing { cycle, cycles_left } => {
                let after_this = cycles_left.map(|left| NonZeroU32::new(left.get() - 1));
                match (cycle.next(&self.playlist), after_this) {
                    (Some(next), _) => self.play(next, cycles_left, from),
                    (None, Some(None)) => self.turn_screen_off(),
                    (None, left) => self.start_cycle(left.flatten(), from),
                }
            }
        }
    }

    fn start_cycle(&mut self, cycles_left: Option<NonZeroU32>, from: Duration) {
        let cycle = self
            .theme_vars(self.reading.level)
            .map(|facts| CyclePosition::begin(&self.playlist, facts));
        self.wake_on_level = cycle.is_none();
        match cycle {
            _ if self.reading.is_unplugged() => {
                let scene =
                    cycle.map_or(Scene::Special(SpecialPicture::Fail), CyclePosition::scene);
                self.show(ScreenState::Still(scene), from + STILL_TIME);
            }
            Some(cycle) => self.play(cycle, cycles_left, from),
            None => {
                let cycles = cycles_left.map_or(FAIL_CYCLES_IF_ENDLESS, NonZeroU32::get);
                let until = from + FAIL_TIME_PER_CYCLE.saturating_mul(cycles);
                self.show(ScreenState::Still(Scene::Special(SpecialPicture::Fail)), until);
            }
        }
    }

    fn play(&mut self, cycle: CyclePosition, cycles_left: Option<NonZeroU32>, from: Duration) {
        let until = from.saturating_add(cycle.duration(&self.playlist, self.refresh));
        self.show(ScreenState::Playing { cycle, cycles_left }, until);
    }

    fn show(&mut self, screen: ScreenState, until: Duration) {
        self.screen = screen;
        self.scene_serial = self.scene_serial.wrapping_add(1);
        self.timers.set(Timer::Screen, until);
    }
}
