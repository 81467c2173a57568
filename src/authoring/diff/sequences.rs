//! The frames that a theme plays in one situation, and which of them correspond to those of the other theme.

use std::{ops::Range, rc::Rc, time::Duration};

use foldhash::HashMap;
use similar::{Algorithm, DiffTag};

use super::hashing::hash_of;
use crate::engine::charger::{BatteryState, Condition, Playlist, Scene, ThemeVars};

/// Times that are this close are equal. `30fps` and a delay of 1/30 s are rounded differently.
const TIME_TOLERANCE: Duration = Duration::from_micros(10);
/// Limits the search for a changed frame among added ones.
const MAX_SKIPPED_STEPS: usize = 50;

#[derive(Clone, Copy, Debug, Hash)]
pub struct Step {
    /// `None` if only layers and texts are shown.
    pub frame: Option<usize>,
    /// This is zero for a still screen, whose time does not depend on the theme.
    pub duration: Duration,
}

#[derive(Debug)]
pub struct Sequence {
    pub steps: Vec<Step>,
    pub hash: u64,
}

pub struct SequenceCache {
    /// The conditions of the frames. A `frames:` line has one entry.
    conditions: Vec<Condition>,
    sequences: HashMap<u64, Rc<Sequence>>,
}

impl SequenceCache {
    pub fn new(playlist: &Playlist) -> Self {
        let mut conditions =
            Vec::from_iter(playlist.frames.iter().map(|frame| frame.condition.clone()));
        conditions.dedup();
        Self { conditions, sequences: HashMap::default() }
    }

    pub fn get(&mut self, playlist: &Playlist, vars: &ThemeVars) -> Rc<Sequence> {
        let is_unplugged = vars.state == BatteryState::Unplugged;
        let mut key = hash_of((vars.level.percent(), vars.is_intro, vars.special, is_unplugged));
        for condition in &self.conditions {
            key = hash_of((key, condition.matches(vars)));
        }
        let sequence = self.sequences.entry(key).or_insert_with(|| {
            let steps = steps(playlist, vars);
            Rc::new(Sequence { hash: hash_of(&steps), steps })
        });
        Rc::clone(sequence)
    }
}

fn steps(playlist: &Playlist, vars: &ThemeVars) -> Vec<Step> {
    let still = |frame| vec![Step { frame, duration: Duration::ZERO }];
    if vars.special.is_some() {
        return still(playlist.matching_frames(vars, 0).next());
    }
    let mut steps = Vec::new();
    for (scene, duration) in playlist.cycle(*vars) {
        let Scene::Frame { index, .. } = scene else { continue };
        if vars.state == BatteryState::Unplugged {
            return still(index);
        }
        steps.push(Step { frame: index, duration });
    }
    steps
}

pub fn is_same_time(old: Duration, new: Duration) -> bool {
    old.abs_diff(new) <= TIME_TOLERANCE
}

pub struct Alignment {
    /// The steps to compare with each other, as indexes into the old and the new sequence.
    pub pairs: Vec<[usize; 2]>,
    /// If the timing differs, these are the pairs whose times can be compared.
    pub timed_pairs: Vec<[usize; 2]>,
    pub has_same_timing: bool,
}

/// `images` has the hash of each step's frame. `likeness` rates how alike the frames of two steps are. An animated
/// layer advances with every step, so with one of those, two short steps do not look like a long one.
pub fn align(
    sequences: [&Sequence; 2],
    images: [Vec<u64>; 2],
    likeness: &dyn Fn([usize; 2]) -> usize,
    has_animated_layer: bool,
) -> Alignment {
    let [old, new] = [0, 1].map(|side| runs(sequences[side], |_| false));
    if let Some(alignment) = align_by_time(&old, &new) {
        return alignment;
    }
    let [old_runs, new_runs] = [0, 1].map(|side| {
        runs(sequences[side], |step| {
            !has_animated_layer && images[side][step] == images[side][step - 1]
        })
    });
    if let Some(alignment) = align_by_time(&old_runs, &new_runs) {
        return alignment;
    }
    if old.len() == new.len() {
        let pairs = Vec::from_iter((0..old.len()).map(|step| [step, step]));
        return Alignment { timed_pairs: pairs.clone(), pairs, has_same_timing: false };
    }
    let mut alignment =
        Alignment { pairs: Vec::new(), timed_pairs: Vec::new(), has_same_timing: false };
    for operation in similar::capture_diff_slices(Algorithm::Myers, &images[0], &images[1]) {
        let pairs = pair_by_likeness([operation.old_range(), operation.new_range()], likeness);
        if operation.tag() == DiffTag::Equal {
            alignment.timed_pairs.extend(&pairs);
        }
        alignment.pairs.extend(pairs);
    }
    alignment
}

/// Pairs each step of the shorter range with a step of the longer one, in order. The steps that are left over
/// were added or removed.
fn pair_by_likeness(
    ranges: [Range<usize>; 2],
    likeness: &dyn Fn([usize; 2]) -> usize,
) -> Vec<[usize; 2]> {
    let is_old_shorter = ranges[0].len() <= ranges[1].len();
    let [old, new] = ranges;
    let (short, mut long) = if is_old_shorter { (old, new) } else { (new, old) };
    let mut pairs = Vec::new();
    for step in short.clone() {
        let spare = long.len() - (short.end - step);
        let pair = |other: usize| if is_old_shorter { [step, other] } else { [other, step] };
        let candidates = long.start..=long.start + spare.min(MAX_SKIPPED_STEPS);
        let best =
            candidates.rev().max_by_key(|other| likeness(pair(*other))).unwrap_or(long.start);
        pairs.push(pair(best));
        long.start = best + 1;
    }
    pairs
}

/// Returns the first step and the duration of each run of steps that show one picture.
fn runs(sequence: &Sequence, repeats_previous: impl Fn(usize) -> bool) -> Vec<(usize, Duration)> {
    let mut runs: Vec<(usize, Duration)> = Vec::new();
    for (index, step) in sequence.steps.iter().enumerate() {
        match runs.last_mut() {
            Some((_, duration)) if repeats_previous(index) => {
                *duration = duration.saturating_add(step.duration)
            }
            _ => runs.push((index, step.duration)),
        }
    }
    runs
}

fn align_by_time(old: &[(usize, Duration)], new: &[(usize, Duration)]) -> Option<Alignment> {
    if old.len() != new.len() || !old.iter().zip(new).all(|(old, new)| is_same_time(old.1, new.1)) {
        return None;
    }
    let pairs = old.iter().zip(new).map(|(old, new)| [old.0, new.0]).collect();
    Some(Alignment { pairs, timed_pairs: Vec::new(), has_same_timing: true })
}
