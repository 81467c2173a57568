//! All of charger mode's behaviour, as a state machine with no I/O and no clock.
//!
//! The caller passes events to [`Charger::handle`], and runs the actions from [`Charger::poll`]
//! until that returns `None`. It then makes the hardware match [`Charger::outputs`], and polls
//! again at [`Charger::deadline`]. Times count from the program's start, and never decrease.

mod battery_protection;
mod battery_reading;
mod battery_state;
mod charge_limit;
mod condition;
mod events;
mod exit_control;
mod key_control;
mod language;
mod level_drop;
mod motion;
mod motion_control;
mod playback;
mod policy;
mod rate_limit;
mod screen_control;
mod screen_state;
#[cfg(test)]
mod slow_drawing_tests;
mod special_picture;
#[cfg(test)]
pub mod tests;
mod theme_vars;
mod timeline;
mod timers;

use std::{collections::VecDeque, mem, time::Duration};

pub use battery_protection::{Hazards, Protection};
pub use battery_reading::{
    ChargeControlKind, Health, Level, Millivolts, Milliwatts, Reading, Speed, Status, Temperature,
};
pub use battery_state::{BatteryState, DebouncedState};
use charge_limit::ChargeLimit;
pub use charge_limit::{ChargeMode, HYSTERESIS};
pub use condition::{Alternative, Condition, Predicate, Term};
pub use events::{Action, Event, ExitReason, Key, LedState, Outputs, Scene};
pub use language::Language;
pub use level_drop::LevelDrop;
pub use motion::{Ease, Fraction, HELD_AFTER, Motion};
pub use motion_control::REDRAW_INTERVAL;
use playback::DEFAULT_REFRESH_INTERVAL;
pub use playback::{Frame, Playlist};
pub use policy::{Policy, PowerOffWhen, ScreenTimeout};
use rate_limit::RateLimit;
use screen_state::ScreenState;
pub use special_picture::SpecialPicture;
pub use theme_vars::ThemeVars;
use timeline::Timeline;
pub use timeline::TimelineEvent;
use timers::{Timer, Timers};

use super::backoff::Backoff;

/// How long the screen stays off at startup to wait for the fuel gauge to report a level.
const FUEL_GAUGE_TIMEOUT: Duration = Duration::from_secs(5);
/// How often the battery is read while waiting for the first level.
const FUEL_GAUGE_POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The longest time that a timer waits for the battery reading that it has requested.
const MAX_READING_WAIT: Duration = Duration::from_secs(2);
/// The longest time that a power-off waits for a slow driver to confirm its reason.
const MAX_CONFIRMATION_WAIT: Duration = Duration::from_secs(10);
/// The delays between retries of a boot or a power-off that failed.
pub const EXIT_BACKOFF: Backoff = Backoff::new(Duration::from_secs(1), Duration::from_secs(60));

/// The state of the RTC alarm of the `boot_on_alarm` setting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Alarm {
    None,
    Set,
    Due,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum KeyState {
    #[default]
    Up,
    Down,
    /// The key is still down after a long press. Releasing it does nothing.
    LongPressed,
}

/// A press of the power key that has not ended.
#[derive(Clone, Copy, Debug)]
struct PowerPress {
    started_at: Duration,
    was_screen_on: bool,
}

#[derive(Debug)]
pub struct Charger {
    policy: Policy,
    playlist: Playlist,
    refresh_interval: Duration,
    reading: Reading,
    battery_state: DebouncedState,
    /// When a battery reading was last requested or received. `None` makes the next poll request one.
    last_read_at: Option<Duration>,
    /// While a requested reading has not arrived: until when the timers that depend on it wait.
    reading_expected_by: Option<Duration>,
    last_request_at: Duration,
    /// The values of `reading` were measured at this time or later.
    measured_at: Duration,
    screen: ScreenState,
    /// When the `screen_timeout_s` setting ends the animation that is playing.
    screen_off_at: Option<Duration>,
    screen_on_at: Duration,
    /// When the screen is expected to go dark by itself.
    dark_at: Option<Duration>,
    /// The time whose [`Motion`] the screen shows.
    motion_at: Duration,
    /// True if the cycles have restarted for a warning since the screen came on.
    has_restarted_for_warning: bool,
    /// The cycles that have been played to their end since the screen last came on.
    completed_cycles: u32,
    /// True while a frame is shown that `screen_timeout_s` does not cut short.
    is_showing_whole_frame: bool,
    scene_serial: u32,
    /// True from the start of an animation or a still picture until the caller has drawn it.
    awaits_first_picture: bool,
    /// When the caller last finished drawing.
    drawn_at: Duration,
    /// True while the screen has no battery level to show. The next known level starts the animation.
    wake_on_level: bool,
    cable_wake_limit: RateLimit,
    level_wake_limit: RateLimit,
    keys: [KeyState; 2],
    power_press: Option<PowerPress>,
    protection: Protection,
    charge_limit: ChargeLimit,
    has_seen_cable: bool,
    alarm: Alarm,
    has_power_key: bool,
    /// Since when there has been neither a power key nor a known cable state.
    no_way_out_since: Option<Duration>,
    has_reading: bool,
    led: LedState,
    exit_backoff: Backoff,
    timers: Timers,
    actions: VecDeque<Action>,
    timeline: Timeline,
}

impl Charger {
    pub fn new(policy: Policy, playlist: Playlist) -> Self {
        let mut timers = Timers::default();
        timers.set(Timer::Screen, FUEL_GAUGE_TIMEOUT);
        Self {
            policy,
            playlist,
            refresh_interval: DEFAULT_REFRESH_INTERVAL,
            reading: Reading::default(),
            battery_state: DebouncedState::default(),
            last_read_at: None,
            reading_expected_by: None,
            last_request_at: Duration::ZERO,
            measured_at: Duration::ZERO,
            screen: ScreenState::WaitingForFuelGauge,
            screen_off_at: None,
            screen_on_at: Duration::ZERO,
            dark_at: None,
            motion_at: Duration::ZERO,
            has_restarted_for_warning: false,
            completed_cycles: 0,
            is_showing_whole_frame: false,
            scene_serial: 0,
            awaits_first_picture: false,
            drawn_at: Duration::ZERO,
            wake_on_level: true,
            cable_wake_limit: RateLimit::default(),
            level_wake_limit: RateLimit::default(),
            keys: Default::default(),
            power_press: None,
            protection: Protection::Safe,
            charge_limit: ChargeLimit::new(policy.effective_charge_limit()),
            has_seen_cable: false,
            alarm: Alarm::None,
            has_power_key: true,
            no_way_out_since: None,
            has_reading: false,
            led: LedState::Off,
            exit_backoff: EXIT_BACKOFF,
            timers,
            actions: VecDeque::new(),
            timeline: Timeline::new(),
        }
    }

    /// Sets the display's refresh interval, which is how long a frame of 0 ms lasts.
    pub fn set_refresh_interval(&mut self, refresh_interval: Option<Duration>) {
        self.refresh_interval = refresh_interval
            .filter(|interval| !interval.is_zero())
            .unwrap_or(DEFAULT_REFRESH_INTERVAL);
    }

    /// Switches to another theme. If a frame of the old theme is on the screen, the animation restarts.
    pub fn set_playlist(&mut self, playlist: Playlist, now: Duration) {
        self.playlist = playlist;
        if let Some(Scene::Frame { .. }) = self.scene() {
            self.replay_animation(now);
        }
        self.timeline.observe(self.outputs());
    }

    pub fn outputs(&self) -> Outputs {
        Outputs {
            scene: self.scene(),
            scene_serial: self.scene_serial,
            battery_state: if self.has_reading { Some(self.battery_state.state()) } else { None },
            led: self.led,
            charge_mode: self.charge_mode(),
        }
    }

    /// Returns the oldest timeline event that has not been taken. Events are kept until they are taken.
    pub fn take_timeline_event(&mut self) -> Option<TimelineEvent> {
        self.timeline.pop()
    }

    /// Returns what should be on the screen, or `None` if the screen should be off.
    pub fn scene(&self) -> Option<Scene> {
        self.scene_at(self.motion_at)
    }

    /// Like [`Self::scene`], but with the exact motion at `now`, which may lie between two redraws.
    pub fn scene_at(&self, now: Duration) -> Option<Scene> {
        let scene = self.screen.scene()?;
        let vars = match scene {
            Scene::Special(..) => self.theme_vars(),
            Scene::Frame { vars, .. } if self.playlist.is_layered => {
                let level = self.reading.level.unwrap_or(vars.level);
                ThemeVars { is_intro: vars.is_intro, ..self.theme_vars_at(Some(level)) }
            }
            Scene::Frame { vars, .. } => vars,
        };
        Some(scene.with_vars(ThemeVars { motion: self.motion(now), ..vars }))
    }

    /// Returns the theme variables of the latest reading.
    pub fn theme_vars(&self) -> ThemeVars {
        self.theme_vars_at(self.reading.level)
    }

    fn theme_vars_at(&self, level: Option<Level>) -> ThemeVars {
        ThemeVars::from_reading(
            &Reading { level, ..self.reading },
            self.battery_state.state(),
            &self.policy,
        )
    }

    pub fn completed_cycles(&self) -> u32 {
        self.completed_cycles
    }

    pub fn charge_mode(&self) -> ChargeMode {
        self.charge_limit.charge_mode()
    }

    /// Returns true if the screen is off and no action is pending. Otherwise a timer would be running.
    pub fn is_idle(&self) -> bool {
        self.timers.running().all(|(timer, _)| timer == Timer::NoPowerKey)
    }

    pub fn can_suspend(&self) -> bool {
        self.policy.suspend && self.keys == [KeyState::Up; 2] && self.is_idle()
    }

    /// Returns the time since the program's start at which to poll again, if no event arrives before then.
    pub fn deadline(&self) -> Duration {
        let read_at = self.next_read_at();
        self.next_timer().map_or(read_at, |(_, due)| due.min(read_at))
    }

    /// Returns the timer that fires next, and when. Most timers wait for a reading that has been requested.
    fn next_timer(&self) -> Option<(Timer, Duration)> {
        let delayed = self.timers.running().map(|(timer, due)| match self.reading_expected_by {
            _ if self.awaits_confirmation(timer, due) => (timer, due + MAX_CONFIRMATION_WAIT),
            Some(expected_by) if timer.waits_for_reading() => (timer, due.max(expected_by)),
            _ => (timer, due),
        });
        delayed.min_by_key(|(_, due)| *due)
    }

    /// Returns true if `timer` leads to a power-off that new values could cancel, and they have not arrived.
    fn awaits_confirmation(&self, timer: Timer, due: Duration) -> bool {
        let can_be_cancelled = match timer {
            Timer::Unplugged => true,
            Timer::Protection => !matches!(self.protection, Protection::Hot { .. }),
            _ => false,
        };
        can_be_cancelled && self.measured_at < due && due <= self.last_request_at
    }

    pub fn handle(&mut self, event: Event, now: Duration) {
        match event {
            Event::Reading(reading) => self.on_reading(reading, now),
            Event::Press(key) => self.on_press(key, now),
            Event::Release(key) => self.on_release(key, now),
            Event::KeyStuck(key) => {
                self.set_key_up(key, now);
            }
            Event::DoublePress => self.timers.set(Timer::LongPress, now),
            Event::WokenByKey => self.on_woken_by_key(now),
            Event::HasPowerKey(has_power_key) => {
                self.has_power_key = has_power_key;
                self.update_boot_timers(now);
            }
            Event::ReadingOutdated => self.last_read_at = None,
            Event::AlarmSet => self.alarm = self.alarm.max(Alarm::Set),
            Event::Alarm => {
                self.alarm = Alarm::Due;
                self.last_read_at = None;
            }
            Event::RestartAnimation => self.replay_animation(now),
            Event::RestartCycles => self.start_animation(now),
        }
        self.timeline.observe(self.outputs());
    }

    pub fn poll(&mut self, now: Duration) -> Option<Action> {
        loop {
            if let Some(action) = self.actions.pop_front() {
                return Some(action);
            }
            self.update_dark_timer(now);
            self.reading_expected_by.take_if(|expected_by| *expected_by <= now);
            if self.next_read_at() <= now {
                self.last_read_at = Some(now);
                self.last_request_at = now;
                self.reading_expected_by.get_or_insert(now + MAX_READING_WAIT);
                return Some(Action::ReadBattery);
            }
            match self.next_timer() {
                Some((timer, due)) if due <= now => self.on_timer(timer, due, now),
                _ => break,
            }
            self.timeline.observe(self.outputs());
        }
        if self.reading_expected_by.is_none() {
            self.timeline.observe_idle(self.can_suspend());
        }
        None
    }

    /// Returns when to read the battery next: at the regular poll interval, or when a timer is due whose
    /// decision depends on the battery. That needs a fresh reading because not all drivers send uevents.
    fn next_read_at(&self) -> Duration {
        let Some(last_read) = self.last_read_at else { return Duration::ZERO };
        let awaits_first_level = self.wake_on_level && last_read < FUEL_GAUGE_TIMEOUT;
        let interval =
            if awaits_first_level { FUEL_GAUGE_POLL_INTERVAL } else { self.policy.poll_interval };
        let deadlines = self.timers.deadlines_needing_reading().filter(|due| *due > last_read);
        deadlines.fold(last_read + interval, Duration::min)
    }

    fn on_reading(&mut self, reading: Reading, now: Duration) {
        self.last_read_at = Some(now);
        self.reading_expected_by = None;
        self.measured_at = now.saturating_sub(reading.age);
        self.has_reading = true;
        if let Some(level) = reading.level {
            self.policy.on_first_level(level);
        }
        let reading = self.apply_charge_limit(reading, now);
        let previous = mem::replace(&mut self.reading, reading);
        self.has_seen_cable |= reading.plugged == Some(true);
        let is_new_warning = self.update_battery_state(now);
        let shutdown_changed = self.update_protection(now);

        let cable_changed = reading.is_unplugged() != previous.is_unplugged();
        let is_shutting_down = self.protection.picture().is_some();
        let level_arrived = self.wake_on_level && reading.level.is_some() && !is_shutting_down;
        let is_newly_hot =
            shutdown_changed && self.protection.picture() == Some(SpecialPicture::Hot);
        if is_newly_hot || (level_arrived && self.level_wake_limit.try_acquire(now)) {
            self.start_animation(now);
        } else if level_arrived {
            self.end_fail_picture();
        } else if cable_changed || shutdown_changed {
            self.on_cable_changed(now);
        } else if is_new_warning {
            self.restart_for_warning(now);
        }
        let power_off_at = now + self.policy.unplug_shutdown;
        self.timers.run_while(Timer::Unplugged, reading.is_unplugged(), power_off_at);
        self.update_boot_timers(now);
        self.update_led();
    }

    fn apply_charge_limit(&mut self, reading: Reading, now: Duration) -> Reading {
        let previous = self.charge_mode();
        let has_failed = self.charge_limit.update(&reading, now);
        if has_failed {
            self.actions.push_back(Action::DisableChargeControl);
        }
        if has_failed || self.charge_mode() != previous {
            self.last_read_at = None;
        }
        self.timers.set_or_stop(Timer::ChargeLimit, self.charge_limit.deadline());
        self.charge_limit.adjust_reading(reading)
    }

    /// Returns true if the battery has entered a state in which it is plugged in but does not charge.
    fn update_battery_state(&mut self, now: Duration) -> bool {
        let previous = self.battery_state.state();
        let debounce =
            if self.charge_limit.is_pausing() { Duration::ZERO } else { self.policy.debounce };
        if self.charge_limit.is_pausing() || !self.policy.detects_level_drop {
            self.battery_state.reset_level_drop();
        }
        self.battery_state.update(&self.reading, debounce, now);
        self.timers.set_or_stop(Timer::Debounce, self.battery_state.deadline());
        let state = self.battery_state.state();
        state != previous && state.is_not_charging()
    }

    /// Returns true if a shutdown for an empty or overheated battery has started or been cancelled.
    fn update_protection(&mut self, now: Duration) -> bool {
        let is_hot = self.policy.is_hot(&self.reading);
        let is_empty = self.reading.is_unplugged() && self.policy.is_battery_empty(&self.reading);
        // One measurement must not both start and confirm a shutdown for overheating.
        if let Protection::ConfirmingOverheat { check_at } = self.protection
            && is_hot
            && self.awaits_confirmation(Timer::Protection, check_at)
            && now < check_at + MAX_CONFIRMATION_WAIT
        {
            return false;
        }
        let next = self.protection.next(Hazards { is_hot, is_empty }, now);
        let previous = mem::replace(&mut self.protection, next);

        // If no cable has been seen yet, the charger's driver may still be loading. So an empty battery
        // gets the longer wait of `Timer::Unplugged` before the power-off.
        let is_waiting_for_driver = matches!(next, Protection::Empty { .. })
            && !self.has_seen_cable
            && !is_hot
            && self.reading.level == Some(Level::EMPTY);
        if is_waiting_for_driver {
            self.timers.stop(Timer::Protection);
        } else if next != previous || !self.timers.is_running(Timer::Protection) {
            self.timers.set_or_stop(Timer::Protection, next.deadline().map(|due| due.max(now)));
        }
        next.picture() != previous.picture()
    }

    fn update_led(&mut self) {
        let Reading { level, status, plugged, .. } = self.reading;
        let is_nothing_known = level.is_none() && plugged.is_none() && status == Status::Unknown;
        if self.protection.picture().is_some() || is_nothing_known {
            self.led = LedState::Off;
            return;
        }
        self.led = match self.battery_state.state() {
            BatteryState::Charging => LedState::Charging,
            BatteryState::Full => LedState::Full,
            BatteryState::Paused if matches!(self.charge_mode(), ChargeMode::StoppedAt(_)) => {
                LedState::Full
            }
            _ => LedState::Off,
        };
    }

    fn on_timer(&mut self, timer: Timer, due: Duration, now: Duration) {
        self.timers.stop(timer);
        match timer {
            Timer::Screen => self.advance_screen(due, now),
            Timer::WakeKey | Timer::Held if !self.is_screen_on() => self.wake_screen(now),
            Timer::Held | Timer::Motion => self.update_motion(now),
            Timer::WakeKey | Timer::ChargeLimit => {}
            Timer::Debounce => {
                if self.update_battery_state(now) {
                    self.restart_for_warning(now);
                }
                self.update_led();
            }
            Timer::Protection => match self.protection.exit_reason() {
                Some(reason) => self.request_power_off(reason, timer, now),
                None if self.update_protection(now) => self.start_animation(now),
                None => {}
            },
            Timer::Unplugged => self.request_power_off(ExitReason::Unplugged, timer, now),
            Timer::ScreenDark => self.request_power_off(ExitReason::ScreenDark, timer, now),
            Timer::LongPress => self.on_long_press(now),
            Timer::AutoBoot if self.alarm == Alarm::Due => {
                self.request_boot(ExitReason::Alarm, now)
            }
            Timer::AutoBoot => self.request_boot(ExitReason::LevelReached, now),
            Timer::NoPowerKey => self.request_boot(ExitReason::NoPowerKey, now),
            Timer::BootRetry => self.request_boot(ExitReason::BootRetry, now),
        }
    }
}
