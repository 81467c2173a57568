//! All of charger mode's behaviour, as a state machine with no I/O and no clock.
//!
//! The caller passes events to [`Charger::handle`], and runs the actions from [`Charger::poll`]
//! until that returns `None`. It then makes the hardware match [`Charger::outputs`], and polls
//! again at [`Charger::deadline`]. Times count from the program's start, and never decrease.

mod battery_state;
mod charge_limit;
mod condition;
mod events;
mod language;
mod playback;
mod policy;
mod protection;
mod rate_limit;
mod reading;
mod screen_control;
mod screen_state;
#[cfg(test)]
pub mod tests;
mod theme_vars;
mod timeline;
mod timers;

use std::{collections::VecDeque, mem, time::Duration};

pub use battery_state::{BatteryState, DebouncedState};
use charge_limit::ChargeLimit;
pub use charge_limit::{ChargeMode, HYSTERESIS};
pub use condition::{Alternative, Condition, Predicate, Term};
pub use events::{Action, Event, Key, LedState, Outputs, Scene, SpecialPicture};
pub use language::Language;
use playback::DEFAULT_REFRESH;
pub use playback::{Frame, Playlist};
pub use policy::Policy;
pub use protection::{Hazards, Protection};
use rate_limit::RateLimit;
pub use reading::{
    ChargeControlKind, Health, Level, Millivolts, Milliwatts, Reading, Speed, Status, Temperature,
};
use screen_state::ScreenState;
pub use theme_vars::ThemeVars;
use timeline::Timeline;
pub use timeline::TimelineEvent;
use timers::{Timer, Timers};

use super::backoff::Backoff;

/// How long the gauge may take to answer, and how often it is asked meanwhile.
const GAUGE_TIMEOUT: Duration = Duration::from_secs(5);
const GAUGE_POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Gauges often start with a default of 50 or 100 per cent.
const AUTO_BOOT_DELAY: Duration = Duration::from_secs(3);
/// A driver that reports the press that woke the device has done so by then.
const WAKE_KEY_TIMEOUT: Duration = Duration::from_millis(500);
/// For a boot or power-off that did not happen.
pub const EXIT_RETRY: Backoff = Backoff::new(Duration::from_secs(1), Duration::from_secs(60));

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum KeyState {
    #[default]
    Up,
    Down,
    /// Still down after a long press, so that its release does nothing.
    LongPressed,
}

#[derive(Debug)]
pub struct Charger {
    policy: Policy,
    playlist: Playlist,
    refresh: Duration,
    reading: Reading,
    state: DebouncedState,
    /// When a reading was last asked for or given.
    read_at: Option<Duration>,
    screen: ScreenState,
    scene_serial: u32,
    /// The user has yet to see a level, so one that arrives lights the screen.
    wake_on_level: bool,
    cable_wake_limit: RateLimit,
    keys: [KeyState; 2],
    protection: Protection,
    charge_limit: ChargeLimit,
    has_seen_cable: bool,
    alarm_due: bool,
    has_reading: bool,
    led: LedState,
    retry: Backoff,
    timers: Timers,
    actions: VecDeque<Action>,
    timeline: Timeline,
}

impl Charger {
    pub fn new(policy: Policy, playlist: Playlist) -> Self {
        let mut timers = Timers::default();
        timers.set(Timer::Screen, GAUGE_TIMEOUT);
        Self {
            policy,
            playlist,
            refresh: DEFAULT_REFRESH,
            reading: Reading::default(),
            state: DebouncedState::default(),
            read_at: None,
            screen: ScreenState::WaitingForGauge,
            scene_serial: 0,
            wake_on_level: true,
            cable_wake_limit: RateLimit::default(),
            keys: Default::default(),
            protection: Protection::Safe,
            charge_limit: ChargeLimit::new(policy.effective_charge_limit()),
            has_seen_cable: false,
            alarm_due: false,
            has_reading: false,
            led: LedState::Off,
            retry: EXIT_RETRY,
            timers,
            actions: VecDeque::new(),
            timeline: Timeline::new(),
        }
    }

    /// Sets how long a frame of 0 ms lasts.
    pub fn set_refresh(&mut self, refresh: Option<Duration>) {
        self.refresh = refresh.filter(|time| !time.is_zero()).unwrap_or(DEFAULT_REFRESH);
    }

    /// Changes the theme. A frame of the old one gives way to a new showing.
    pub fn set_playlist(&mut self, playlist: Playlist, now: Duration) {
        self.playlist = playlist;
        if let Some(Scene::Frame { .. }) = self.scene() {
            self.start_animation(now);
        }
        self.timeline.observe(self.outputs());
    }

    pub fn outputs(&self) -> Outputs {
        Outputs {
            scene: self.scene(),
            scene_serial: self.scene_serial,
            battery_state: if self.has_reading { Some(self.state.state()) } else { None },
            led: self.led,
            charge_mode: self.charge_mode(),
        }
    }

    /// Returns the oldest event that has not been taken. Events are kept until they are taken.
    pub fn take_timeline_event(&mut self) -> Option<TimelineEvent> {
        self.timeline.pop()
    }

    /// What should be on the screen; `None` is dark.
    pub fn scene(&self) -> Option<Scene> {
        match self.screen.scene()? {
            Scene::Frame { index, step, vars: facts } if self.playlist.is_layered => {
                let facts = self.theme_vars(self.reading.level.or(Some(facts.level)))?;
                Some(Scene::Frame { index, step, vars: facts })
            }
            scene => Some(scene),
        }
    }

    fn theme_vars(&self, level: Option<Level>) -> Option<ThemeVars> {
        ThemeVars::from_reading(
            &Reading { level, ..self.reading },
            self.state.state(),
            &self.policy,
        )
    }

    pub fn charge_mode(&self) -> ChargeMode {
        self.charge_limit.charge_mode()
    }

    /// Dark, with nothing pending: a lit screen and each pending act have a timer running.
    pub fn is_idle(&self) -> bool {
        self.timers.next().is_none()
    }

    pub fn can_suspend(&self) -> bool {
        self.policy.suspend && self.keys == [KeyState::Up; 2] && self.is_idle()
    }

    /// When to poll again, if no event comes first.
    pub fn deadline(&self) -> Duration {
        let read = self.next_read();
        self.timers.next().map_or(read, |(_, at)| at.min(read))
    }

    pub fn handle(&mut self, event: Event, now: Duration) {
        match event {
            Event::Reading(reading) => self.on_reading(reading, now),
            Event::Press(key) => self.on_press(key, now),
            Event::Release(key) => self.on_release(key, now),
            Event::DoublePress => self.timers.set(Timer::LongPress, now),
            Event::WokenByKey => self.timers.set(Timer::WakeKey, now + WAKE_KEY_TIMEOUT),
            Event::Alarm => {
                self.alarm_due = true;
                self.read_at = None;
            }
            Event::RestartAnimation => self.start_animation(now),
        }
        self.timeline.observe(self.outputs());
    }

    pub fn poll(&mut self, now: Duration) -> Option<Action> {
        loop {
            if let Some(action) = self.actions.pop_front() {
                return Some(action);
            }
            if self.next_read() <= now {
                self.read_at = Some(now);
                return Some(Action::ReadBattery);
            }
            match self.timers.next() {
                Some((timer, due)) if due <= now => self.on_timer(timer, due, now),
                _ => break,
            }
            self.timeline.observe(self.outputs());
        }
        self.timeline.observe_idle(self.can_suspend());
        None
    }

    /// Besides the regular poll, every decision gets a fresh reading: not all drivers send uevents.
    fn next_read(&self) -> Duration {
        let Some(last) = self.read_at else { return Duration::ZERO };
        let waiting = matches!(self.screen, ScreenState::WaitingForGauge);
        let regular = last + if waiting { GAUGE_POLL_INTERVAL } else { self.policy.poll_interval };
        self.timers.deadlines_needing_reading().filter(|at| *at > last).fold(regular, Duration::min)
    }

    fn on_reading(&mut self, reading: Reading, now: Duration) {
        self.read_at = Some(now);
        self.has_reading = true;
        reading.level.inspect(|level| self.policy.on_first_level(*level));
        let reading = self.apply_charge_limit(reading, now);
        let before = mem::replace(&mut self.reading, reading);
        self.has_seen_cable |= reading.plugged == Some(true);
        self.update_battery_state(now);
        let has_new_picture = self.update_protection(now);

        let cable_moved = reading.is_unplugged() != before.is_unplugged();
        let is_shutting_down = self.protection.picture().is_some();
        let level_came = self.wake_on_level && reading.level.is_some() && !is_shutting_down;
        if level_came || (has_new_picture && self.protection.picture() == Some(SpecialPicture::Hot))
        {
            self.start_animation(now);
        } else if cable_moved || has_new_picture {
            self.on_cable_changed(now);
        }
        let off_at = now + self.policy.unplug_shutdown;
        self.timers.run_while(Timer::Unplugged, reading.is_unplugged(), off_at);

        let unasked = self.alarm_due || self.policy.wants_auto_boot(&reading);
        let boots = unasked && self.can_boot() && !self.timers.is_running(Timer::BootRetry);
        self.timers.run_while(Timer::AutoBoot, boots, now + AUTO_BOOT_DELAY);
        self.update_led();
    }

    fn apply_charge_limit(&mut self, reading: Reading, now: Duration) -> Reading {
        let before = self.charge_mode();
        let has_failed = self.charge_limit.update(&reading, now);
        if has_failed {
            self.actions.push_back(Action::DisableChargeControl);
        }
        if has_failed || self.charge_mode() != before {
            self.read_at = None;
        }
        self.timers.set_or_stop(Timer::ChargeLimit, self.charge_limit.deadline());
        self.charge_limit.adjust_reading(reading)
    }

    fn update_battery_state(&mut self, now: Duration) {
        let patience =
            if self.charge_limit.is_pausing() { Duration::ZERO } else { self.policy.debounce };
        self.state.update(&self.reading, patience, now);
        self.timers.set_or_stop(Timer::Debounce, self.state.deadline());
    }

    /// Returns whether a shutdown has begun, or has been called off.
    fn update_protection(&mut self, now: Duration) -> bool {
        let is_hot = self.policy.is_hot(&self.reading);
        let is_empty = self.reading.is_unplugged() && self.policy.is_empty(&self.reading);
        let next = self.protection.next(Hazards { is_hot, is_empty }, now);
        let before = mem::replace(&mut self.protection, next);

        // The charger's driver may be late, so it is left to `Timer::Unplugged` to end the wait.
        let awaits_driver = matches!(next, Protection::Empty { .. })
            && !(self.has_seen_cable || is_hot)
            && self.reading.level == Some(Level::EMPTY);
        if awaits_driver {
            self.timers.stop(Timer::Protection);
        } else if next != before || !self.timers.is_running(Timer::Protection) {
            self.timers.set_or_stop(Timer::Protection, next.deadline().map(|at| at.max(now)));
        }
        next.picture() != before.picture()
    }

    fn update_led(&mut self) {
        self.led = match self.state.state() {
            _ if self.protection.picture().is_some() => LedState::Off,
            BatteryState::Charging => LedState::Charging,
            BatteryState::Full => LedState::Full,
            BatteryState::Paused if matches!(self.charge_mode(), ChargeMode::StoppedAt(_)) => {
                LedState::Full
            }
            _ => LedState::Off,
        };
    }

    fn on_press(&mut self, key: Key, now: Duration) {
        self.timers.stop(Timer::WakeKey);
        if self.keys[key as usize] == KeyState::Up {
            self.keys[key as usize] = KeyState::Down;
            // The showing that the release may start should not open on an old level.
            self.read_at = None;
            if key == Key::Power {
                self.timers.set(Timer::LongPress, now + self.policy.long_press);
            }
        }
    }

    fn on_release(&mut self, key: Key, now: Duration) {
        if key == Key::Power {
            self.timers.stop(Timer::LongPress);
        }
        let toggles = mem::take(&mut self.keys[key as usize]) == KeyState::Down;
        if toggles {
            match self.scene() {
                Some(_) if self.protection.picture().is_some() => {}
                Some(_) => self.turn_screen_off(),
                None => self.start_animation(now),
            }
        }
    }

    fn on_timer(&mut self, timer: Timer, due: Duration, now: Duration) {
        self.timers.stop(timer);
        match timer {
            Timer::Screen => self.advance(due, now),
            Timer::WakeKey if self.scene().is_none() => self.start_animation(now),
            Timer::WakeKey | Timer::ChargeLimit => {}
            Timer::Debounce => {
                self.update_battery_state(now);
                self.update_led();
            }
            Timer::Protection if self.protection.picture().is_none() => {
                if self.update_protection(now) {
                    self.start_animation(now);
                }
            }
            Timer::Protection | Timer::Unplugged => self.request_exit(Action::PowerOff, timer, now),
            Timer::LongPress | Timer::AutoBoot | Timer::BootRetry => {
                let by_key = timer == Timer::LongPress;
                if by_key && self.keys[Key::Power as usize] == KeyState::Down {
                    self.keys[Key::Power as usize] = KeyState::LongPressed;
                }
                if self.can_boot() {
                    self.request_exit(Action::Boot, Timer::BootRetry, now);
                } else if by_key && self.protection.picture().is_none() {
                    self.show_picture(SpecialPicture::Low, now);
                }
            }
        }
    }

    fn can_boot(&self) -> bool {
        self.policy.can_boot(&self.reading) && self.protection.picture().is_none()
    }

    /// If we are still here when `retry` fires, the act has failed.
    fn request_exit(&mut self, act: Action, retry: Timer, now: Duration) {
        self.actions.push_back(act);
        self.screen = ScreenState::Off;
        self.led = LedState::Off;
        self.timers.stop(Timer::Screen);
        self.timers.set(retry, now + self.retry.next_delay());
        let event = if act == Action::Boot { TimelineEvent::Boot } else { TimelineEvent::PowerOff };
        self.timeline.observe_exit(event, self.outputs());
    }
}
