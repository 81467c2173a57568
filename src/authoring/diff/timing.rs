//! Compares how long the frames last, how many cycles play, and how the themes react to keys and to the battery.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    time::Duration,
};

use anyhow::Result;

use super::{
    cases::Case,
    difference::Difference,
    parts::{ComparedTheme, Screens},
    scope::{Scope, describe_languages, list, numbered},
    sequences::{Alignment, Sequence, is_same_time},
    timing_example::TimingExample,
};
use crate::{
    authoring::{SimSettings, situation::Situation},
    engine::{
        charger::{BatteryState, Language, Playlist, ScreenTimeout},
        theme::spec::ElementKind,
    },
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum TimingCause {
    FrameTimes,
    FirstFrameRepeats,
    CycleFrames,
    IntroFrames,
}

struct Occurrence {
    scope: Scope,
    languages: BTreeSet<Language>,
    example: Situation,
    /// The steps in the example, for the old theme and for the new one.
    sequences: [Rc<Sequence>; 2],
}

#[derive(Default)]
pub struct TimingChanges {
    occurrences: BTreeMap<TimingCause, Occurrence>,
    /// The new theme's frames whose times have changed, for each old and new time.
    frame_times: BTreeMap<[Duration; 2], BTreeSet<usize>>,
    /// The frames that some cycle has only in the old theme, and only in the new one.
    pub unpaired_frames: [BTreeSet<usize>; 2],
}

impl TimingChanges {
    pub fn add(
        &mut self,
        case: &Case,
        languages: &[Language],
        screens: &[Screens; 2],
        alignment: &Alignment,
        themes: &[ComparedTheme; 2],
    ) {
        if alignment.has_same_timing {
            return;
        }
        let is_intro = screens[0].vars.is_intro;
        let mut causes = self.compare_times(screens, alignment, themes);
        if causes.is_empty() || screens[0].sequence.steps.len() != screens[1].sequence.steps.len() {
            causes.insert(if is_intro {
                TimingCause::IntroFrames
            } else {
                TimingCause::CycleFrames
            });
        }
        if !is_intro {
            self.add_unpaired_frames(screens, alignment);
        }
        for cause in causes {
            let occurrence = self.occurrences.entry(cause).or_insert_with(|| Occurrence {
                scope: Scope::default(),
                languages: BTreeSet::new(),
                example: case.example,
                sequences: screens.each_ref().map(|screens| Rc::clone(&screens.sequence)),
            });
            occurrence.scope.merge(&case.scope);
            occurrence.languages.extend(languages);
        }
    }

    fn add_unpaired_frames(&mut self, screens: &[Screens; 2], alignment: &Alignment) {
        for (side, unpaired) in self.unpaired_frames.iter_mut().enumerate() {
            let mut steps = BTreeSet::from_iter(0..screens[side].sequence.steps.len());
            for pair in &alignment.pairs {
                steps.remove(&pair[side]);
            }
            unpaired.extend(steps.into_iter().filter_map(|step| screens[side].frame(step)));
        }
    }

    fn compare_times(
        &mut self,
        screens: &[Screens; 2],
        alignment: &Alignment,
        themes: &[ComparedTheme; 2],
    ) -> BTreeSet<TimingCause> {
        let [old_playlist, new_playlist] = themes.each_ref().map(|theme| &theme.theme().playlist);
        let mut causes = BTreeSet::new();
        for pair in &alignment.timed_pairs {
            let [old, new] = [0, 1].map(|side| screens[side].sequence.steps[pair[side]]);
            let (Some(old_frame), Some(new_frame)) = (old.frame, new.frame) else { continue };
            if is_same_time(old.duration, new.duration) {
                continue;
            }
            let times =
                [old_playlist.frames[old_frame].duration, new_playlist.frames[new_frame].duration];
            if !is_same_time(times[0], times[1]) {
                self.frame_times.entry(times).or_default().insert(new_frame);
                causes.insert(TimingCause::FrameTimes);
            }
            let starts_cycle = *pair == [0, 0] && !screens[0].vars.is_intro;
            if starts_cycle && old_playlist.first_frame_repeats != new_playlist.first_frame_repeats
            {
                causes.insert(TimingCause::FirstFrameRepeats);
            }
        }
        causes
    }

    /// `whole_scope` and `all_languages` cover all situations.
    pub fn describe(
        &self,
        whole_scope: &Scope,
        all_languages: &[Language],
        themes: &[ComparedTheme; 2],
        settings: &SimSettings,
    ) -> Result<Vec<Difference>> {
        let [old, new] = themes.each_ref().map(|theme| &theme.theme().playlist);
        let mut differences = Vec::new();
        for (cause, Occurrence { scope, languages, example, sequences }) in &self.occurrences {
            let summary = match cause {
                TimingCause::FrameTimes => self.describe_frame_times(),
                TimingCause::FirstFrameRepeats => format!(
                    "the time of a cycle's first frame is multiplied by {} instead of {}",
                    new.first_frame_repeats, old.first_frame_repeats
                ),
                TimingCause::CycleFrames => {
                    format!("a cycle has different frames{}", self.describe_unpaired_frames())
                }
                TimingCause::IntroFrames => "the intro has different frames".to_owned(),
            };
            let mut difference =
                TimingExample::showing(*example).difference(summary, themes, settings)?;
            let lengths = ["old", "new"].into_iter().zip(sequences).map(|(label, sequence)| {
                let times = sequence.steps.iter().map(|step| step.duration);
                let time = milliseconds(times.fold(Duration::ZERO, Duration::saturating_add));
                let frames = Vec::from_iter(sequence.steps.iter().filter_map(|step| step.frame));
                let frames = if frames.is_empty() {
                    "no frames".to_owned()
                } else {
                    numbered("frame", &frames)
                };
                format!("{label}:    {frames} in {time}, in the example")
            });
            difference.details.splice(..0, lengths);
            let has_language =
                Vec::from_iter(all_languages.iter().map(|language| languages.contains(language)));
            difference.when.extend(describe_languages(&has_language, all_languages));
            difference.when.extend(scope.describe(whole_scope, true));
            differences.push(difference);
        }
        for (summary, example) in behaviour_changes(themes, settings) {
            differences.push(example.difference(summary, themes, settings)?);
        }
        Ok(differences)
    }

    fn describe_unpaired_frames(&self) -> String {
        let mut text = String::new();
        for (verb, frames) in ["loses", "gains"].into_iter().zip(&self.unpaired_frames) {
            if !frames.is_empty() {
                let separator = if text.is_empty() { ": it" } else { ", and" };
                text += &format!(
                    "{separator} {verb} {}",
                    numbered("frame", &Vec::from_iter(frames.iter().copied()))
                );
            }
        }
        text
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
