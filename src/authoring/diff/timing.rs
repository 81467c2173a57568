//! Compares how long the frames last, how many cycles play, and how the themes react to keys and to the battery.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use anyhow::Result;

use super::{
    cases::Case,
    difference::Difference,
    parts::{ComparedTheme, Screens},
    scope::{Scope, list, numbered},
    sequences::{Alignment, is_same_time},
    timing_example::TimingExample,
};
use crate::{
    authoring::{SimSettings, situation::Situation},
    engine::{
        charger::{BatteryState, Playlist, ScreenTimeout},
        theme::spec::ElementKind,
    },
};

/// Frames are chosen when a cycle starts, so this script turns the screen off and on during a press.
const RESTART_WHILE_HELD: &[&str] = &["0 press power", "300 hold back 0", "300 hold back 0"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum TimingCause {
    FrameTimes,
    FirstFrameRepeats,
    CycleFrames,
    IntroFrames,
}

struct Occurrence {
    scope: Scope,
    example: Situation,
    /// The number of steps and their total time in the example, for the old theme and for the new one.
    lengths: [(usize, Duration); 2],
}

#[derive(Default)]
pub struct TimingChanges {
    occurrences: BTreeMap<TimingCause, Occurrence>,
    /// The new theme's frames whose times have changed, for each old and new time.
    frame_times: BTreeMap<[Duration; 2], BTreeSet<usize>>,
}

impl TimingChanges {
    pub fn add(
        &mut self,
        case: &Case,
        screens: &[Screens; 2],
        alignment: &Alignment,
        themes: &[ComparedTheme; 2],
    ) {
        if alignment.has_same_timing {
            return;
        }
        let steps = screens.each_ref().map(|screens| &screens.sequence.steps);
        let is_intro = screens[0].vars.is_intro;
        let playlists = themes.each_ref().map(|theme| &theme.theme().playlist);
        let mut causes = BTreeSet::new();
        if steps[0].len() != steps[1].len() {
            causes.insert(if is_intro {
                TimingCause::IntroFrames
            } else {
                TimingCause::CycleFrames
            });
        } else {
            for (number, (old, new)) in steps[0].iter().zip(steps[1]).enumerate() {
                if is_same_time(old.duration, new.duration) {
                    continue;
                }
                let (Some(old_frame), Some(new_frame)) = (old.frame, new.frame) else {
                    causes.insert(TimingCause::CycleFrames);
                    continue;
                };
                let times = [
                    playlists[0].frames[old_frame].duration,
                    playlists[1].frames[new_frame].duration,
                ];
                if !is_same_time(times[0], times[1]) {
                    self.frame_times.entry(times).or_default().insert(new_frame);
                    causes.insert(TimingCause::FrameTimes);
                }
                if number == 0
                    && !is_intro
                    && playlists[0].first_frame_repeats != playlists[1].first_frame_repeats
                {
                    causes.insert(TimingCause::FirstFrameRepeats);
                }
            }
        }
        if causes.is_empty() {
            causes.insert(TimingCause::CycleFrames);
        }
        for cause in causes {
            let occurrence = self.occurrences.entry(cause).or_insert_with(|| Occurrence {
                scope: Scope::default(),
                example: case.example,
                lengths: steps.map(|steps| {
                    (
                        steps.len(),
                        steps
                            .iter()
                            .map(|step| step.duration)
                            .fold(Duration::ZERO, Duration::saturating_add),
                    )
                }),
            });
            occurrence.scope.merge(&case.scope);
        }
    }

    pub fn describe(
        &self,
        whole_scope: &Scope,
        themes: &[ComparedTheme; 2],
        settings: &SimSettings,
    ) -> Result<Vec<Difference>> {
        let [old, new] = themes.each_ref().map(|theme| &theme.theme().playlist);
        let mut differences = Vec::new();
        for (cause, Occurrence { scope, example, lengths }) in &self.occurrences {
            let summary = match cause {
                TimingCause::FrameTimes => self.describe_frame_times(),
                TimingCause::FirstFrameRepeats => format!(
                    "the first frame of a cycle is shown for {} times its time instead of {}",
                    new.first_frame_repeats, old.first_frame_repeats
                ),
                TimingCause::CycleFrames => "a cycle has other frames".to_owned(),
                TimingCause::IntroFrames => "the intro has other frames".to_owned(),
            };
            let script = if example.moment.held_for.is_some() { RESTART_WHILE_HELD } else { &[] };
            let mut difference = TimingExample { situation: *example, script }
                .difference(summary, themes, settings)?;
            for (label, (count, time)) in ["old", "new"].into_iter().zip(lengths) {
                let frames = if *count == 1 { "frame" } else { "frames" };
                difference.details.push(format!(
                    "{label}:    {count} {frames} in {}, in the example",
                    milliseconds(*time)
                ));
            }
            difference.when = scope.describe(whole_scope, true);
            differences.push(difference);
        }
        for (summary, example) in behaviour_changes(themes, settings) {
            differences.push(example.difference(summary, themes, settings)?);
        }
        Ok(differences)
    }

    fn describe_frame_times(&self) -> String {
        let changes = self.frame_times.iter().map(|([old, new], frames)| {
            let verb = if frames.len() == 1 { "lasts" } else { "last" };
            let frames = numbered("frame", &Vec::from_iter(frames.iter().copied()));
            format!("{frames} {verb} {} instead of {}", milliseconds(*new), milliseconds(*old))
        });
        format!("the timing differs: {}", list(changes))
    }
}

/// Returns the differences that follow from a theme's properties, and not from its frames.
fn behaviour_changes(
    themes: &[ComparedTheme; 2],
    settings: &SimSettings,
) -> Vec<(String, TimingExample)> {
    let [old, new] = themes.each_ref().map(|theme| &theme.theme().playlist);
    let example = |script| TimingExample { situation: Situation::default(), script };
    let only = |is_new: bool| if is_new { "only the new theme" } else { "only the old theme" };
    let mut changes = Vec::new();
    if old.cycles != new.cycles && settings.policy.screen_timeout == ScreenTimeout::Theme {
        let cycles = |playlist: &Playlist| {
            playlist.cycles.map_or("endless".to_owned(), |count| count.to_string())
        };
        changes.push((
            format!("the number of cycles is {} instead of {}", cycles(new), cycles(old)),
            example(&[]),
        ));
    }
    if old.ease.fade != new.ease.fade {
        let [old, new] = [old, new].map(|playlist| milliseconds(playlist.ease.fade));
        // The screen after an unplug lasts equally long in every theme.
        let mut unplugged = example(&[]);
        unplugged.situation.battery.set_state(BatteryState::Unplugged);
        changes.push((format!("the screen fades out in {new} instead of {old}"), unplugged));
    }
    if old.uses_held != new.uses_held {
        let summary = format!(
            "{} lights a dark screen while the power key is held, because it uses `held`",
            only(new.uses_held)
        );
        changes.push((summary, example(&["0 hold back 0", "1s hold power 1s"])));
    }
    if old.has_conditions != new.has_conditions {
        let summary = format!(
            "{} starts its cycles again when charging stops, because it has conditions",
            only(new.has_conditions)
        );
        changes.push((
            summary,
            example(&["0 status not-charging", "0 hold back 0", "4990 hold back 0"]),
        ));
    }
    let has_percentage = |theme: &ComparedTheme| {
        theme.theme().elements.iter().any(|element| element.kind == ElementKind::Percentage)
    };
    if old.is_layered != new.is_layered && themes.iter().all(has_percentage) {
        let summary = format!(
            "{} updates the percentage in the middle of a cycle, because it has layers, conditions or `frames:`",
            only(new.is_layered)
        );
        changes.push((summary, example(&["1 level 43"])));
    }
    changes
}

fn milliseconds(time: Duration) -> String {
    format!("{} ms", (time.as_secs_f64() * 100_000.0).round() / 100.0)
}
