//! The charger on a virtual clock, which jumps from one deadline to the next.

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

/// An endless showing is cut off this long after the script's last line.
pub const MAX_TIME_AFTER_SCRIPT: Duration = Duration::from_secs(600);

/// Yields each event of the timeline, with its time.
pub struct Simulation {
    sim: SimCharger,
    script: Peekable<vec::IntoIter<(Duration, ScriptStep)>>,
    /// This millisecond's keys, last first. They come after its timers.
    keys: Vec<Event>,
    /// `None` once it has ended.
    now: Option<Duration>,
    until: Duration,
}

impl Simulation {
    pub fn new(
        setup: &SimSettings,
        playlist: Playlist,
        battery: FakeBattery,
        script: &Script,
        until: Option<Duration>,
    ) -> Self {
        let quiet =
            script.steps.last().map_or(Duration::ZERO, |(at, _)| *at) + MAX_TIME_AFTER_SCRIPT;
        let end = script.expectations.iter().map(|it| *it.span.end()).fold(quiet, Duration::max);
        let mut simulation = Self {
            sim: SimCharger::new(setup.policy, playlist, battery, setup.supplies.clone()),
            script: script.steps.clone().into_iter().peekable(),
            keys: Vec::new(),
            now: None,
            until: until.unwrap_or(end),
        };
        simulation.jump_to(Duration::ZERO);
        simulation
    }

    /// The first showing, left alone: each scene and how long it stands.
    pub fn first_animation(
        setup: &SimSettings,
        playlist: Playlist,
        battery: FakeBattery,
    ) -> impl Iterator<Item = (Scene, Duration)> {
        let is_end = |event: &TimelineEvent| *event == TimelineEvent::ScreenOff || event.is_final();
        let setup = SimSettings { policy: setup.policy.without_debounce(), ..setup.clone() };
        let timeline = Self::new(&setup, playlist, battery, &Script::default(), None);
        let mut changes = timeline
            .filter(move |(_, it)| is_end(it) || matches!(it, TimelineEvent::Show(_)))
            .peekable();
        std::iter::from_fn(move || {
            let (from, TimelineEvent::Show(scene)) = changes.next()? else { return None };
            Some((
                scene,
                changes.peek().map_or(MAX_TIME_AFTER_SCRIPT, |(to, _)| *to).saturating_sub(from),
            ))
        })
        .fuse()
    }

    /// What is on the screen when it ends; `None` is dark.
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
        while let Some((_, step)) = self.script.next_if(|(at, _)| *at <= now) {
            match step {
                ScriptStep::Key(event) => self.keys.push(event),
                ScriptStep::Battery(change) => battery.apply(change),
            }
        }
        self.keys.reverse();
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
            if let Some(key) = self.keys.pop() {
                self.sim.charger.handle(key, now);
            } else if let Some(&(next_step, _)) = self.script.peek() {
                self.jump_to(next_step.min(self.sim.charger.deadline()));
            } else if self.sim.charger.is_idle() {
                self.now = None;
            } else {
                self.jump_to(self.sim.charger.deadline());
            }
        }
    }
}
