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
    engine::{charger::Scene, text_file::TextFile},
};

const MAX_SCREEN_CHANGES: usize = 10_000;
/// The first moment that differs often differs very little, so the middle one of this many is taken.
const CANDIDATE_COUNT: usize = 21;

pub struct TimingExample {
    pub situation: Situation,
    pub script: &'static [&'static str],
}

impl TimingExample {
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
        // `render --at` takes whole milliseconds, and must not stop just before the change.
        let ms = differing_moment(&changes).as_nanos().div_ceil(1_000_000) as u64;
        let mut arguments =
            self.situation.render_arguments(themes[0].renderer.panel_size(), settings);
        arguments +=
            &format!(" --at {ms}{}", if self.script.is_empty() { "" } else { " --script -" });
        Ok(Difference {
            kind: Kind::Timing,
            summary,
            details: Vec::new(),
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
fn differing_moment(lists: &[ScreenChanges; 2]) -> Duration {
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
            return time;
        }
        if without_index(old) != without_index(new) && candidates.len() < CANDIDATE_COUNT {
            candidates.push(time);
        }
    }
    candidates.get(candidates.len() / 2).copied().unwrap_or_default()
}
