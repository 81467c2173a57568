//! When the screen turns on, moves to the next frame and turns off.

use std::{mem, num::NonZeroU32, time::Duration};

use super::{
    Charger, Scene, ScreenTimeout, SpecialPicture, ThemeVars, playback::CyclePosition,
    screen_state::ScreenState, timers::Timer,
};

/// How long an image that is not animated stays on the screen: a full-screen warning such as `low`, or the
/// single frame that is shown after an unplug.
const STILL_TIME: Duration = Duration::from_secs(3);
const FAIL_TIME_PER_CYCLE: Duration = Duration::from_secs(2);
const FAIL_CYCLES_IF_ENDLESS: u32 = 3;
/// If a frame is later than this, timing restarts from the current time instead of catching up. Time that was
/// spent on drawing does not count, so that a slow theme skips frames and does not keep the screen on.
const MAX_LATENESS: Duration = Duration::from_secs(1);

impl Charger {
    pub(super) fn is_screen_on(&self) -> bool {
        self.screen.scene().is_some()
    }

    /// Reports that drawing the scene has taken from `started` to `finished`. Call this before the next event.
    /// An animation or a still picture gets its full time after its first picture has been drawn.
    pub fn on_drawn(&mut self, started: Duration, finished: Duration) {
        self.drawn_at = finished;
        if !mem::take(&mut self.awaits_first_picture) || !self.is_screen_on() {
            return;
        }
        let delay = |time: Duration| time.saturating_add(finished.saturating_sub(started));
        self.timers.set_or_stop(Timer::Screen, self.timers.due(Timer::Screen).map(delay));
        // A rise that has already ended must not start again.
        if started < self.screen_on_at.saturating_add(self.playlist.ease.rise) {
            self.screen_on_at = delay(self.screen_on_at);
        }
        self.dark_at = self.dark_at.map(delay);
        self.screen_off_at = self.screen_off_at.map(delay);
        self.update_motion(finished);
    }

    pub(super) fn is_playing_intro(&self) -> bool {
        self.screen.scene().is_some_and(|scene| scene.vars().is_intro)
    }

    pub(super) fn start_animation(&mut self, now: Duration) {
        let is_waiting_for_level =
            matches!(self.screen, ScreenState::WaitingForFuelGauge) && self.reading.level.is_none();
        if let Some(picture) = self.protection.picture() {
            if self.screen.scene().and_then(Scene::special_picture) != Some(picture) {
                self.show_picture(picture, now);
            }
        } else if !is_waiting_for_level {
            self.start_first_cycle(now);
        }
    }

    /// Starts the animation as if the screen had just come on, with its intro and its rising gauges.
    pub(super) fn replay_animation(&mut self, now: Duration) {
        if self.is_screen_on() && self.protection.picture().is_none() {
            self.screen = ScreenState::Off;
        }
        self.start_animation(now);
    }

    /// Starts the cycles again, so that there is time to read a new warning. This happens at most once while
    /// the screen is on, so a status that keeps changing cannot keep the screen on.
    pub(super) fn restart_for_warning(&mut self, now: Duration) {
        let is_in_cycles =
            matches!(self.screen, ScreenState::Playing { .. }) && !self.is_playing_intro();
        if is_in_cycles && self.playlist.has_conditions && !self.has_restarted_for_warning {
            self.has_restarted_for_warning = true;
            self.start_first_cycle(now);
        }
    }

    /// Starts the animation for a key press. Unlike other events, this does not wait for the first level.
    pub(super) fn wake_screen(&mut self, now: Duration) {
        if matches!(self.screen, ScreenState::WaitingForFuelGauge) {
            self.screen = ScreenState::Off;
        }
        self.start_animation(now);
    }

    /// Call this when the level has become known, but may not start the animation.
    pub(super) fn end_fail_picture(&mut self) {
        self.wake_on_level = false;
        self.turn_screen_off();
    }

    /// Updates the screen after a plug or an unplug, or when a shutdown for an empty battery starts or is
    /// cancelled, which also depends on the cable.
    pub(super) fn on_cable_changed(&mut self, now: Duration) {
        if self.cable_wake_limit.try_acquire(now) {
            self.start_animation(now);
            return;
        }
        // The rate limit forbids turning the screen on. But a screen that is already on must not keep
        // showing a charge or a shutdown that has ended.
        match self.screen {
            ScreenState::Playing { .. } if self.reading.is_unplugged() => self.start_animation(now),
            ScreenState::Still(Scene::Special(SpecialPicture::Shutdown, _))
                if self.protection.picture().is_none() =>
            {
                self.turn_screen_off()
            }
            _ => {}
        }
    }

    pub(super) fn show_picture(&mut self, picture: SpecialPicture, now: Duration) {
        self.show_still(Scene::Special(picture, self.theme_vars()), now, STILL_TIME);
    }

    pub(super) fn turn_screen_off(&mut self) {
        self.screen = ScreenState::Off;
        self.timers.stop(Timer::Screen);
        self.timers.stop(Timer::Motion);
    }

    /// Turns the screen off because its time is up. If the theme is showing a press of the power key, the screen
    /// stays on until the key is released or the press becomes a long press.
    fn time_out_screen(&mut self) {
        match self.timers.due(Timer::LongPress) {
            Some(long_press_at) if self.is_press_keeping_screen_on() => {
                self.timers.set(Timer::Screen, long_press_at)
            }
            _ => self.turn_screen_off(),
        }
    }

    /// Ends the current frame or image, which was scheduled to end at `due`. Shows the next frame or turns
    /// the screen off.
    pub(super) fn advance_screen(&mut self, due: Duration, now: Duration) {
        let lateness = now.saturating_sub(due.max(self.drawn_at));
        let start = if lateness > MAX_LATENESS { now } else { due };
        if self.screen_off_at.is_none() {
            self.dark_at = self.dark_at.map(|dark_at| dark_at.saturating_add(start - due));
        }
        // The timer fires again for the same frame if a held key has kept the screen on.
        if mem::take(&mut self.is_showing_whole_frame) && self.is_at_end_of_cycle() {
            self.completed_cycles = self.completed_cycles.saturating_add(1);
        }
        match self.screen {
            ScreenState::WaitingForFuelGauge => self.start_first_cycle(start),
            ScreenState::Off | ScreenState::Still(_) => self.time_out_screen(),
            ScreenState::Playing { .. }
                if self.screen_off_at.is_some_and(|off_at| off_at <= start) =>
            {
                self.time_out_screen()
            }
            ScreenState::Playing { position, cycles_left } => {
                if let Some(next) = position.next(&self.playlist) {
                    self.show_frame(next, cycles_left, start);
                } else if self.is_playing_intro() {
                    self.awaits_first_picture = true;
                    self.start_cycle(cycles_left, start);
                } else if cycles_left.is_some_and(|count| count.get() == 1) {
                    self.time_out_screen();
                } else {
                    let cycles_left =
                        cycles_left.and_then(|count| NonZeroU32::new(count.get() - 1));
                    self.start_cycle(cycles_left, start);
                }
            }
        }
    }

    fn is_at_end_of_cycle(&self) -> bool {
        let ScreenState::Playing { position, .. } = self.screen else { return false };
        !self.is_playing_intro() && position.next(&self.playlist).is_none()
    }

    /// Returns the variables that choose the frames of a cycle. They include `held`.
    fn vars_for_frames(&self, start: Duration) -> ThemeVars {
        ThemeVars { motion: self.motion(start), ..self.theme_vars() }
    }

    fn start_first_cycle(&mut self, start: Duration) {
        let (cycles, off_at) = match self.policy.screen_timeout {
            ScreenTimeout::Theme => (self.playlist.cycles, None),
            ScreenTimeout::After(timeout) => (None, Some(start + timeout)),
            ScreenTimeout::Never => (None, None),
        };
        self.screen_off_at = off_at;
        self.awaits_first_picture = true;
        let vars = self.vars_for_frames(start);
        let may_play_intro =
            !self.is_screen_on() && !vars.is_level_unknown && !self.reading.is_unplugged();
        if may_play_intro && let Some(intro) = CyclePosition::intro(&self.playlist, vars) {
            self.wake_on_level = false;
            self.dark_at = off_at;
            self.show_frame(intro, cycles, start);
        } else {
            self.start_cycle(cycles, start);
        }
    }

    fn start_cycle(&mut self, cycles_left: Option<NonZeroU32>, start: Duration) {
        let vars = self.vars_for_frames(start);
        self.wake_on_level = vars.is_level_unknown;
        let position = CyclePosition::first(&self.playlist, vars);
        let fail_scene = Scene::Special(SpecialPicture::Fail, vars);
        if self.reading.is_unplugged() {
            let scene = if vars.is_level_unknown { fail_scene } else { position.scene() };
            self.show_still(scene, start, STILL_TIME);
        } else if vars.is_level_unknown {
            let cycles = cycles_left.map_or(FAIL_CYCLES_IF_ENDLESS, NonZeroU32::get);
            self.show_still(fail_scene, start, FAIL_TIME_PER_CYCLE.saturating_mul(cycles));
        } else {
            self.dark_at = self.screen_off_at;
            if let Some(cycles) = cycles_left {
                let cycle_time = position.remaining_time(&self.playlist, self.refresh_interval);
                self.dark_at = Some(start.saturating_add(cycle_time.saturating_mul(cycles.get())));
            }
            self.show_frame(position, cycles_left, start);
        }
    }

    fn show_frame(
        &mut self,
        position: CyclePosition,
        cycles_left: Option<NonZeroU32>,
        start: Duration,
    ) {
        let until = start.saturating_add(position.duration(&self.playlist, self.refresh_interval));
        let off_at = self.screen_off_at.unwrap_or(Duration::MAX);
        self.is_showing_whole_frame = until <= off_at;
        self.show(ScreenState::Playing { position, cycles_left }, start, until.min(off_at));
    }

    fn show_still(&mut self, scene: Scene, start: Duration, duration: Duration) {
        self.dark_at = Some(start + duration);
        self.show(ScreenState::Still(scene), start, start + duration);
    }

    fn show(&mut self, screen: ScreenState, start: Duration, until: Duration) {
        if !self.is_screen_on() {
            self.screen_on_at = start;
            self.has_restarted_for_warning = false;
            self.completed_cycles = 0;
        }
        self.awaits_first_picture |= matches!(screen, ScreenState::Still(_));
        self.screen = screen;
        self.scene_serial = self.scene_serial.wrapping_add(1);
        self.timers.set(Timer::Screen, until);
        self.update_motion(start);
    }
}
