//! Runs a script against the charger on a virtual clock, which jumps from one deadline to the next.

use std::{collections::VecDeque, time::Duration};

use super::{
    fake_battery::FakeBattery,
    script::{Script, ScriptStep, TimedStep},
    sim_charger::SimCharger,
};
use crate::{
    authoring::SimSettings,
    engine::charger::{Charger, Playlist, Scene, ThemeVars, TimelineEvent},
};

/// The simulation of an endless animation stops this long after the script's last key or battery event.
pub const MAX_TIME_AFTER_SCRIPT: Duration = Duration::from_secs(600);

/// What happens at one moment of a simulation.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Event(TimelineEvent),
    /// All work that is due is done. Motion may have changed the screen, even if there was no event.
    Settled {
        /// When the state may change next, or `None` if it never does.
        next_change: Option<Duration>,
    },
}

pub struct Simulation {
    sim: SimCharger,
    steps: VecDeque<TimedStep>,
    /// The key events of the current millisecond. They are handled after the timers that are due in it.
    pending_keys: VecDeque<TimedStep>,
    /// The virtual time since the simulation started, or `None` after it has ended.
    now: Option<Duration>,
    /// The next step moves the clock to this time.
    next_time: Option<Duration>,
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
        let last_step_time = script.steps.last().map_or(Duration::ZERO, |step| step.time);
        Self {
            sim: SimCharger::new(settings.policy, playlist, battery, settings.supplies.clone()),
            steps: script.steps.clone().into(),
            pending_keys: VecDeque::new(),
            now: None,
            next_time: Some(Duration::ZERO),
            until: until.unwrap_or(script.end.max(last_step_time + MAX_TIME_AFTER_SCRIPT)),
        }
    }

    pub fn charger(&self) -> &Charger {
        &self.sim.charger
    }

    /// Returns the time after which the simulation does not go on.
    pub fn until(&self) -> Duration {
        self.until
    }

    /// Returns the steps of the script that have not been applied.
    pub fn remaining_steps(&self) -> impl Iterator<Item = &TimedStep> {
        self.pending_keys.iter().chain(&self.steps)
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
        while let Some((now, step)) = simulation.step() {
            let scene = match (step, simulation.sim.charger.scene()) {
                (Step::Event(TimelineEvent::Show(scene)), _) => scene,
                (Step::Event(event), _)
                    if event == TimelineEvent::ScreenOff || event.is_final() =>
                {
                    end = now;
                    break;
                }
                (Step::Settled { .. }, Some(scene)) if scenes.last() != Some(&scene) => scene,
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
        while self.step().is_some() {}
        self.sim.charger.scene_at(self.until)
    }

    /// Returns each change of the screen, with its time. `None` means that the screen is off. The list ends with
    /// the time at which the simulation ends, or at which it has reached `max_count` changes.
    pub fn screen_changes(
        mut self,
        max_count: usize,
    ) -> (Vec<(Duration, Option<Scene>)>, Duration) {
        let mut changes: Vec<(Duration, Option<Scene>)> = Vec::new();
        let mut end = Duration::ZERO;
        while let Some((now, step)) = self.step() {
            end = match step {
                Step::Settled { next_change } => {
                    next_change.unwrap_or(now).min(self.until).max(now)
                }
                Step::Event(event) if event.is_final() => now,
                Step::Event(_) => continue,
            };
            // A scene that is replaced at once is never seen.
            changes.pop_if(|(time, _)| *time == now);
            let scene = self.sim.charger.scene();
            if changes.last().is_some_and(|(_, last)| *last == scene) {
                continue;
            }
            if changes.len() == max_count {
                return (changes, now);
            }
            changes.push((now, scene));
        }
        (changes, end)
    }

    /// Runs to the next step, and returns it with its time. Returns `None` when the simulation has ended.
    pub fn step(&mut self) -> Option<(Duration, Step)> {
        if let Some(time) = self.next_time.take() {
            self.jump_to(time);
        }
        let now = self.now?;
        loop {
            if let Some(event) = self.sim.next_event(now) {
                if event.is_final() {
                    self.now = None;
                }
                return Some((now, Step::Event(event)));
            }
            let Some(TimedStep { step: ScriptStep::Key(key), .. }) = self.pending_keys.pop_front()
            else {
                break;
            };
            self.sim.charger.handle(key, now);
        }
        self.now = None;
        self.next_time = match self.steps.front() {
            Some(step) => Some(step.time.min(self.sim.charger.deadline())),
            None if self.sim.charger.is_idle() => None,
            None => Some(self.sim.charger.deadline()),
        };
        Some((now, Step::Settled { next_change: self.next_time }))
    }

    fn jump_to(&mut self, now: Duration) {
        if now > self.until {
            return;
        }
        self.now = Some(now);
        let mut battery = self.sim.battery;
        while let Some(timed) = self.steps.pop_front_if(|step| step.time <= now) {
            match timed.step {
                ScriptStep::Key(_) => self.pending_keys.push_back(timed),
                ScriptStep::Battery(change) => battery.apply(change),
            }
        }
        self.sim.set_battery(battery, now);
    }
}
