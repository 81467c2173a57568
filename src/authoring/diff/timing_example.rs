//! Simulates both themes to find a moment at which a difference in timing can be seen.

use std::{collections::BTreeSet, path::Path, time::Duration};

use anyhow::Result;

use super::{
    difference::{Difference, Kind},
    parts::ComparedTheme,
};
use crate::{
    authoring::{
        SimSettings,
        simulator::{script, simulation::Simulation},
        situation::Situation,
    },
    engine::{
        charger::{BatteryState, Scene},
        text_file::TextFile,
    },
};

const MAX_SCREEN_CHANGES: usize = 10_000;
/// The first moment that differs often differs very little, so the middle one of this many is taken.
const CANDIDATE_COUNT: usize = 21;

pub struct TimingExample {
    pub situation: Situation,
    pub script: &'static [&'static str],
}

impl TimingExample {
    /// Returns an example in which the animation starts in `situation`.
    pub fn showing(situation: Situation) -> Self {
        // Frames are chosen when a cycle starts, and a state such as `cold` takes 5 s to be confirmed. So these
        // scripts turn the screen off, and turn it on again then.
        let script: &[&str] = if situation.moment.held_for.is_some() {
            &["0 hold back 0", "5s press power"]
        } else if BatteryState::from_reading(&situation.battery.0).is_not_charging() {
            &["0 hold back 0", "5s hold back 0"]
        } else {
            &[]
        };
        Self { situation, script }
    }

    pub fn difference(
        &self,
        summary: String,
        themes: &[ComparedTheme; 2],
        settings: &SimSettings,
    ) -> Result<Difference> {
        let script =
            script::parse(Path::new("-"), &TextFile::read(self.script.join("\n").as_bytes())?)?;
        let own_settings = self.situation.settings(settings);
        let simulate = |until| {
            themes.each_ref().map(|theme| {
                let playlist = theme.theme().playlist.clone();
                Simulation::new(&own_settings, playlist, self.situation.battery, &script, until)
            })
        };
        let changes =
            simulate(None).map(|simulation| simulation.screen_changes(MAX_SCREEN_CHANGES));
        let moment = differing_moment(&changes);
        let mut details = Vec::new();
        if moment.is_none() {
            details.push(
                "The example does not show this, because it needs more time or other events."
                    .to_owned(),
            );
        }
        // `render --at` takes whole milliseconds, and must not stop just before the change.
        let ms = moment.unwrap_or_default().as_nanos().div_ceil(1_000_000) as u64;
        let mut arguments =
            self.situation.render_arguments(themes[0].renderer.panel_size(), settings);
        arguments +=
            &format!(" --at {ms}{}", if self.script.is_empty() { "" } else { " --script -" });
        Ok(Difference {
            kind: Kind::Timing,
            summary,
            details,
            when: Vec::new(),
            pixels: None,
            scenes: simulate(Some(Duration::from_millis(ms))).map(Simulation::last_scene),
            time: self.situation.time,
            arguments: [arguments.clone(), arguments],
            script: self.script.iter().map(ToString::to_string).collect(),
        })
    }
}

/// Each change of a screen, and the time at which the list ends.
type ScreenChanges = (Vec<(Duration, Option<Scene>)>, Duration);

/// Prefers a moment at which only one of the screens is lit, because that shows even if all frames look alike.
fn differing_moment(lists: &[ScreenChanges; 2]) -> Option<Duration> {
    let scenes_at = |time: Duration| {
        lists.each_ref().map(|(changes, _)| {
            changes[..changes.partition_point(|(start, _)| *start <= time)]
                .last()
                .and_then(|(_, scene)| *scene)
        })
    };
    let mut times =
        BTreeSet::from_iter(lists.iter().flat_map(|(changes, _)| changes).map(|(time, _)| *time));
    for (changes, end) in lists {
        if changes.len() == MAX_SCREEN_CHANGES {
            times.retain(|time| time < end);
        }
    }
    // The two themes may number their frames differently.
    let without_index = |scene| match scene {
        Some(Scene::Frame { step, vars, .. }) => Some(Scene::Frame { index: None, step, vars }),
        _ => scene,
    };
    let mut candidates = Vec::new();
    for time in times {
        let [old, new] = scenes_at(time);
        if old.is_some() != new.is_some() {
            return Some(time);
        }
        if without_index(old) != without_index(new) && candidates.len() < CANDIDATE_COUNT {
            candidates.push(time);
        }
    }
    candidates.get(candidates.len() / 2).copied()
}
