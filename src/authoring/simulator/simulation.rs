//! Runs a script against the charger on a virtual clock, which jumps from one deadline to the next.

use std::{iter::Peekable, time::Duration, vec};

use super::{
    fake_battery::FakeBattery,
    script::{Script, ScriptStep},
    sim_charger::SimCharger,
};
use crate::{
    authoring::SimSettings,
    engine::charger::{Event, Playlist, Scene, TimelineEvent},
};

/// The simulation of an endless animation stops this long after the script's last key or battery event.
pub const MAX_TIME_AFTER_SCRIPT: Duration = Duration::from_secs(600);

/// An iterator that yields each event of the timeline, with its time.
pub struct Simulation {
    sim: SimCharger,
    steps: Peekable<vec::IntoIter<(Duration, ScriptStep)>>,
    /// The key events of the current millisecond, in reverse order. They are handled after the timers that
    /// are due in that millisecond.
    pending_keys: Vec<Event>,
    /// The virtual time since the simulation started, or `None` after it has ended.
    now: Option<Duration>,
    until: Duration,
}

impl Simulation {
    pub fn new(
        settings: &SimSettings,
        playlist: Playlist,
        battery: FakeBattery,
        script: &Script,
        until: Option<Duration>,
    ) -> Self {
        let last_step_time = script.steps.last().map_or(Duration::ZERO, |(time, _)| *time);
        let mut default_end = last_step_time + MAX_TIME_AFTER_SCRIPT;
        for expectation in &script.expectations {
            default_end = default_end.max(*expectation.span.end());
        }
        let mut simulation = Self {
            sim: SimCharger::new(settings.policy, playlist, battery, settings.supplies.clone()),
            steps: script.steps.clone().into_iter().peekable(),
            pending_keys: Vec::new(),
            now: None,
            until: until.unwrap_or(default_end),
        };
        simulation.jump_to(Duration::ZERO);
        simulation
    }

    /// Returns each scene (screen content) of the first animation and its duration, with no key press or
    /// battery change.
    pub fn first_animation(
        settings: &SimSettings,
        playlist: Playlist,
        battery: FakeBattery,
    ) -> impl Iterator<Item = (Scene, Duration)> {
        let changes_screen = |event: &TimelineEvent| {
            matches!(event, TimelineEvent::Show(_) | TimelineEvent::ScreenOff) || event.is_final()
        };
        let settings =
            SimSettings { policy: settings.policy.without_history(), ..settings.clone() };
        let timeline = Self::new(&settings, playlist, battery, &Script::default(), None);
        let mut changes = timeline.filter(move |(_, event)| changes_screen(event)).peekable();
        std::iter::from_fn(move || {
            let (start, TimelineEvent::Show(scene)) = changes.next()? else { return None };
            let end = changes.peek().map_or(MAX_TIME_AFTER_SCRIPT, |(time, _)| *time);
            Some((scene, end.saturating_sub(start)))
        })
        .fuse()
    }

    /// Runs the simulation to its end, and returns what the screen shows then, or `None` if it is off.
    pub fn last_scene(mut self) -> Option<Scene> {
        if self.any(|(_, event)| event.is_final()) {
            return None;
        }
        self.sim.charger.scene()
    }

    fn jump_to(&mut self, now: Duration) {
        if now > self.until {
            self.now = None;
            return;
        }
        self.now = Some(now);
        let mut battery = self.sim.battery;
        while let Some((_, step)) = self.steps.next_if(|(time, _)| *time <= now) {
            match step {
                ScriptStep::Key(event) => self.pending_keys.push(event),
                ScriptStep::Battery(change) => battery.apply(change),
            }
        }
        self.pending_keys.reverse();
        self.sim.set_battery(battery, now);
    }
}

impl Iterator for Simulation {
    type Item = (Duration, TimelineEvent);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let now = self.now?;
            if let Some(event) = self.sim.next_event(now) {
                if event.is_final() {
                    self.now = None;
                }
                return Some((now, event));
            }
            if let Some(key) = self.pending_keys.pop() {
                self.sim.charger.handle(key, now);
            } else if let Some(&(next_step_time, _)) = self.steps.peek() {
                self.jump_to(next_step_time.min(self.sim.charger.deadline()));
            } else if self.sim.charger.is_idle() {
                self.now = None;
            } else {
                self.jump_to(self.sim.charger.deadline());
            }
        }
    }
}
