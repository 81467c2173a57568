//! Runs a script against the charger on a virtual clock, which jumps from one deadline to the next.

use std::{iter::Peekable, time::Duration, vec};

use super::{
    fake_battery::FakeBattery,
    script::{Script, ScriptStep},
    sim_charger::SimCharger,
};
use crate::{
    authoring::SimSettings,
    engine::charger::{Event, Playlist, Scene, ThemeVars, TimelineEvent},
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

    /// Creates a simulation with no key press or battery change, in which the battery's state has no delay.
    fn steady(settings: &SimSettings, playlist: Playlist, battery: FakeBattery) -> Self {
        let settings =
            SimSettings { policy: settings.policy.without_history(), ..settings.clone() };
        Self::new(&settings, playlist, battery, &Script::default(), None)
    }

    /// Returns what a theme knows about `battery` on a device with these settings, such as a charge limit.
    pub fn theme_vars(settings: &SimSettings, battery: FakeBattery) -> ThemeVars {
        let mut simulation = Self::steady(settings, Playlist::default(), battery);
        while simulation.sim.next_event(Duration::ZERO).is_some_and(|event| !event.is_final()) {}
        simulation.sim.charger.theme_vars()
    }

    /// Returns up to `max_count` scenes (screen contents) of the first animation, each with its duration.
    pub fn first_animation(
        settings: &SimSettings,
        playlist: Playlist,
        battery: FakeBattery,
        max_count: usize,
    ) -> Vec<(Scene, Duration)> {
        let mut simulation = Self::steady(settings, playlist, battery);
        let mut scenes = Vec::new();
        let mut starts = Vec::new();
        let mut end = MAX_TIME_AFTER_SCRIPT;
        while let Some((now, event)) = simulation.step() {
            let scene = match (event, simulation.sim.charger.scene()) {
                (Some(TimelineEvent::Show(scene)), _) => scene,
                (Some(event), _) if event == TimelineEvent::ScreenOff || event.is_final() => {
                    end = now;
                    break;
                }
                (None, Some(scene)) if scenes.last() != Some(&scene) => scene,
                _ => continue,
            };
            // A scene that is replaced at once is never seen.
            if starts.last() == Some(&now) {
                starts.pop();
                scenes.pop();
            } else if scenes.len() == max_count {
                end = now;
                break;
            }
            starts.push(now);
            scenes.push(scene);
        }
        starts.push(end);
        let durations = starts.windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
        scenes.into_iter().zip(durations).collect()
    }

    /// Runs the simulation to its end, and returns what the screen shows then, or `None` if it is off.
    pub fn last_scene(mut self) -> Option<Scene> {
        if self.any(|(_, event)| event.is_final()) {
            return None;
        }
        self.sim.charger.scene_at(self.until)
    }

    /// Runs to the next timeline event, and returns it with its time. Each jump of the clock is a step with
    /// no event, because motion can change the screen without one.
    fn step(&mut self) -> Option<(Duration, Option<TimelineEvent>)> {
        let now = self.now?;
        loop {
            if let Some(event) = self.sim.next_event(now) {
                if event.is_final() {
                    self.now = None;
                }
                return Some((now, Some(event)));
            }
            let Some(key) = self.pending_keys.pop() else { break };
            self.sim.charger.handle(key, now);
        }
        if let Some(&(next_step_time, _)) = self.steps.peek() {
            self.jump_to(next_step_time.min(self.sim.charger.deadline()));
        } else if self.sim.charger.is_idle() {
            self.now = None;
        } else {
            self.jump_to(self.sim.charger.deadline());
        }
        Some((now, None))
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
            if let (now, Some(event)) = self.step()? {
                return Some((now, event));
            }
        }
    }
}
