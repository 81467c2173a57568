//! Charger mode's whole behaviour, as a state machine with no I/O and no clock.
//!
//! A driver tells it what happened with [`Charger::handle`], carries out what [`Charger::poll`]
//! returns until that is `None`, and polls again at [`Charger::deadline`]. Times count from the
//! program's start, and never go back.

mod battery_state;
mod charge_limit;
mod condition;
mod events;
mod playback;
mod policy;
mod protection;
mod rate_limit;
mod reading;
mod screen_state;
#[cfg(test)]
pub mod tests;
mod theme_vars;
mod timers;

use std::{collections::VecDeque, mem, time::Duration};

pub use battery_state::{Belief, State};
use charge_limit::Limit;
pub use charge_limit::{BAND, Control, Flow};
pub use condition::{Choice, Condition, Term, Test};
pub use events::{Action, Event, Key, Led, Picture, Scene};
use playback::DEFAULT_REFRESH;
pub use playback::{Frame, Playlist};
pub use policy::Policy;
pub use protection::{Danger, Protection};
use rate_limit::Allowance;
pub use reading::{Health, Level, Millivolts, Milliwatts, Reading, Speed, Status, Temperature};
use screen_state::Screen;
pub use theme_vars::{Facts, Language};
use timers::{Timer, Timers};

use super::backoff::Backoff;

/// How long the gauge may take to answer, and how often it is asked meanwhile.
const GAUGE_WAIT: Duration = Duration::from_secs(5);
const GAUGE_POLL: Duration = Duration::from_millis(100);
/// Gauges often start with a default of 50 or 100 per cent.
const SETTLE_TIME: Duration = Duration::from_secs(3);
/// A driver that reports the press that woke the device has done so by then.
const WAKING_PRESS_WAIT: Duration = Duration::from_millis(500);
/// For a boot or power-off that did not happen.
pub const RETRY: Backoff = Backoff::new(Duration::from_secs(1), Duration::from_secs(60));

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum KeyState {
    #[default]
    Up,
    Down,
    /// Still down after a long press, so that its release does nothing.
    Spent,
}

#[derive(Debug)]
pub struct Charger {
    policy: Policy,
    playlist: Playlist,
    refresh: Duration,
    reading: Reading,
    belief: Belief,
    /// When a reading was last asked for or given.
    read_at: Option<Duration>,
    screen: Screen,
    /// The user has yet to see a level, so one that arrives lights the screen.
    owes_level: bool,
    cable_showings: Allowance,
    keys: [KeyState; 2],
    protection: Protection,
    limit: Limit,
    has_seen_cable: bool,
    alarm_due: bool,
    told_state: Option<State>,
    led: Led,
    sleep_announced: bool,
    retry: Backoff,
    timers: Timers,
    actions: VecDeque<Action>,
}

impl Charger {
    pub fn new(policy: Policy, playlist: Playlist) -> Self {
        let mut timers = Timers::default();
        timers.set(Timer::Screen, GAUGE_WAIT);
        Self {
            policy,
            playlist,
            refresh: DEFAULT_REFRESH,
            reading: Reading::default(),
            belief: Belief::default(),
            read_at: None,
            screen: Screen::Waiting,
            owes_level: true,
            cable_showings: Allowance::default(),
            keys: Default::default(),
            protection: Protection::Safe,
            limit: Limit::new(policy.limit()),
            has_seen_cable: false,
            alarm_due: false,
            told_state: None,
            led: Led::Off,
            sleep_announced: false,
            retry: RETRY,
            timers,
            actions: VecDeque::new(),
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
            self.start_showing(now);
        }
    }

    /// What should be on the screen; `None` is dark.
    pub fn scene(&self) -> Option<Scene> {
        match self.screen.scene()? {
            Scene::Frame { index, step, facts } if self.playlist.is_live => {
                let facts = self.facts(self.reading.level.or(Some(facts.level)))?;
                Some(Scene::Frame { index, step, facts })
            }
            scene => Some(scene),
        }
    }

    fn facts(&self, level: Option<Level>) -> Option<Facts> {
        Facts::of(&Reading { level, ..self.reading }, self.belief.state(), &self.policy)
    }

    pub fn flow(&self) -> Flow {
        self.limit.flow()
    }

    /// Dark, with nothing pending: a lit screen and each pending act have a timer running.
    pub fn is_idle(&self) -> bool {
        self.timers.next().is_none()
    }

    pub fn may_sleep(&self) -> bool {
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
            Event::WokenByKey => self.timers.set(Timer::WakingPress, now + WAKING_PRESS_WAIT),
            Event::Alarm => {
                self.alarm_due = true;
                self.read_at = None;
            }
            Event::ShowAgain => self.start_showing(now),
        }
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
            match self.timers.next().filter(|(_, due)| *due <= now) {
                Some((timer, due)) => self.on_timer(timer, due, now),
                None => break,
            }
        }
        let may_sleep = self.may_sleep();
        let announced = mem::replace(&mut self.sleep_announced, may_sleep);
        (may_sleep && !announced).then_some(Action::Suspend)
    }

    /// Besides the regular poll, every decision gets a fresh reading: not all drivers send uevents.
    fn next_read(&self) -> Duration {
        let Some(last) = self.read_at else { return Duration::ZERO };
        let waiting = matches!(self.screen, Screen::Waiting);
        let regular = last + if waiting { GAUGE_POLL } else { self.policy.poll_interval };
        self.timers.decisions().filter(|at| *at > last).fold(regular, Duration::min)
    }

    fn on_reading(&mut self, reading: Reading, now: Duration) {
        self.read_at = Some(now);
        reading.level.inspect(|level| self.policy.begin_at(*level));
        let reading = self.keep_limit(reading, now);
        let before = mem::replace(&mut self.reading, reading);
        self.has_seen_cable |= reading.plugged == Some(true);
        self.believe(now);
        let has_new_picture = self.protect(now);

        let cable_moved = reading.is_unplugged() != before.is_unplugged();
        let is_shutting_down = self.protection.picture().is_some();
        let level_came = self.owes_level && reading.level.is_some() && !is_shutting_down;
        if level_came || (has_new_picture && self.protection.picture() == Some(Picture::Hot)) {
            self.start_showing(now);
        } else if cable_moved || has_new_picture {
            self.show_cable(now);
        }
        let off_at = now + self.policy.unplug_shutdown;
        self.timers.run_while(Timer::Unplugged, reading.is_unplugged(), off_at);

        let unasked = self.alarm_due || self.policy.wants_auto_boot(&reading);
        let boots = unasked && self.may_boot() && !self.timers.is_running(Timer::BootAgain);
        self.timers.run_while(Timer::Settled, boots, now + SETTLE_TIME);
        self.tell_state();
    }

    fn keep_limit(&mut self, reading: Reading, now: Duration) -> Reading {
        let before = self.flow();
        let has_failed = self.limit.update(&reading, now);
        if self.flow() != before {
            self.actions.push_back(Action::Charge(self.flow()));
        }
        if has_failed {
            self.actions.push_back(Action::GiveUpMeans);
        }
        if has_failed || self.flow() != before {
            self.read_at = None;
        }
        self.timers.set_or_stop(Timer::Limit, self.limit.deadline());
        self.limit.explain(reading)
    }

    fn believe(&mut self, now: Duration) {
        let patience = if self.limit.is_pausing() { Duration::ZERO } else { self.policy.patience };
        self.belief.update(&self.reading, patience, now);
        self.timers.set_or_stop(Timer::Stalled, self.belief.deadline());
    }

    /// Returns whether a shutdown has begun, or has been called off.
    fn protect(&mut self, now: Duration) -> bool {
        let is_hot = self.policy.is_hot(&self.reading);
        let is_empty = self.reading.is_unplugged() && self.policy.is_flat(&self.reading);
        let next = self.protection.after(Danger { is_hot, is_empty }, now);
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

    fn tell_state(&mut self) {
        let state = self.belief.state();
        if self.told_state.replace(state) != Some(state) {
            self.actions.push_back(Action::State(state));
        }
        let led = match state {
            _ if self.protection.picture().is_some() => Led::Off,
            State::Charging => Led::Charging,
            State::Full => Led::Full,
            State::Paused if matches!(self.flow(), Flow::StoppedAt(_)) => Led::Full,
            _ => Led::Off,
        };
        if mem::replace(&mut self.led, led) != led {
            self.actions.push_back(Action::Led(led));
        }
    }

    fn on_press(&mut self, key: Key, now: Duration) {
        self.timers.stop(Timer::WakingPress);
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
                Some(_) => self.darken(),
                None => self.start_showing(now),
            }
        }
    }

    fn on_timer(&mut self, timer: Timer, due: Duration, now: Duration) {
        self.timers.stop(timer);
        match timer {
            Timer::Screen => self.advance(due, now),
            Timer::WakingPress if self.scene().is_none() => self.start_showing(now),
            Timer::WakingPress | Timer::Limit => {}
            Timer::Stalled => {
                self.believe(now);
                self.tell_state();
            }
            Timer::Protection if self.protection.picture().is_none() => {
                if self.protect(now) {
                    self.start_showing(now);
                }
            }
            Timer::Protection | Timer::Unplugged => self.leave(Action::PowerOff, timer, now),
            Timer::LongPress | Timer::Settled | Timer::BootAgain => {
                let by_key = timer == Timer::LongPress;
                if by_key && self.keys[Key::Power as usize] == KeyState::Down {
                    self.keys[Key::Power as usize] = KeyState::Spent;
                }
                if self.may_boot() {
                    self.leave(Action::Boot, Timer::BootAgain, now);
                } else if by_key && self.protection.picture().is_none() {
                    self.show_picture(Picture::Low, now);
                }
            }
        }
    }

    fn may_boot(&self) -> bool {
        self.policy.may_boot(&self.reading) && self.protection.picture().is_none()
    }

    /// If we are still here when `retry` fires, the act has failed.
    fn leave(&mut self, act: Action, retry: Timer, now: Duration) {
        self.actions.push_back(act);
        self.screen = Screen::Dark;
        self.led = Led::Off;
        self.timers.stop(Timer::Screen);
        self.timers.set(retry, now + self.retry.next_wait());
    }
}
