//! The charger on a virtual clock, which jumps from one deadline to the next.

use std::{iter::Peekable, time::Duration, vec};

use super::{
    fake_battery::FakeBattery,
    script::{Script, ScriptStep},
};
use crate::{
    authoring::SimSettings,
    engine::{
        charger::{Action, Charger, Event, Playlist, Scene},
        supply_settings::SupplySettings,
    },
};

/// An endless showing is cut off this long after the script's last line.
pub const MAX_TIME_AFTER_SCRIPT: Duration = Duration::from_secs(600);

/// Yields each action of the timeline, with its time.
pub struct Simulation {
    charger: Charger,
    battery: FakeBattery,
    supplies: SupplySettings,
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
            charger: Charger::new(setup.policy, playlist),
            battery,
            supplies: setup.supplies.clone(),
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
        let is_end = |action: &Action| *action == Action::ScreenOff || action.is_final();
        let setup = SimSettings { policy: setup.policy.without_debounce(), ..setup.clone() };
        let timeline = Self::new(&setup, playlist, battery, &Script::default(), None);
        let mut changes =
            timeline.filter(move |(_, it)| is_end(it) || matches!(it, Action::Show(_))).peekable();
        std::iter::from_fn(move || {
            let (from, Action::Show(scene)) = changes.next()? else { return None };
            Some((
                scene,
                changes.peek().map_or(MAX_TIME_AFTER_SCRIPT, |(to, _)| *to).saturating_sub(from),
            ))
        })
        .fuse()
    }

    /// What is on the screen when it ends; `None` is dark.
    pub fn last_scene(mut self) -> Option<Scene> {
        let is_off = self.any(|(_, action)| action.is_final());
        self.charger.scene().filter(|_| !is_off)
    }

    fn jump_to(&mut self, now: Duration) {
        self.now = Some(now).filter(|now| *now <= self.until);
        if self.now.is_none() {
            return;
        }
        let before = self.battery.0;
        while let Some((_, step)) = self.script.next_if(|(at, _)| *at <= now) {
            match step {
                ScriptStep::Key(event) => self.keys.push(event),
                ScriptStep::Battery(change) => self.battery.apply(change),
            }
        }
        self.keys.reverse();
        if self.battery.0 != before {
            self.read_battery(now);
        }
    }

    fn read_battery(&mut self, now: Duration) {
        let reading = self.battery.read_with_limit(self.charger.charge_mode(), &self.supplies);
        self.charger.handle(Event::Reading(reading), now);
    }
}

impl Iterator for Simulation {
    type Item = (Duration, Action);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let now = self.now?;
            match self.charger.poll(now) {
                Some(Action::ReadBattery) => self.read_battery(now),
                Some(action) => {
                    self.now.take_if(|_| action.is_final());
                    return Some((now, action));
                }
                None => match (self.keys.pop(), self.script.peek().map(|(at, _)| *at)) {
                    (Some(key), _) => self.charger.handle(key, now),
                    (None, None) if self.charger.is_idle() => self.now = None,
                    (None, next) => {
                        self.jump_to(next.into_iter().fold(self.charger.deadline(), Duration::min))
                    }
                },
            }
        }
    }
}
