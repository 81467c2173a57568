//! Looks for a screen on which each cause is visible. A change that is covered, off the screen or within the
//! tolerance on all screens is no difference.

use std::{collections::BTreeSet, rc::Rc};

use foldhash::{HashMap, HashSet};

use super::{
    block_hashes::{BlockGrid, BlockHashes},
    cases::Case,
    cause::{self, Cause},
    changes::{self, Change},
    hashing::hash_of,
    parts::{ComparedTheme, Part, Screens, Source},
    pixels::{ScreenPair, Suspects},
    scope::Scope,
    sequences::{self, Alignment},
    timing::TimingChanges,
};
use crate::{
    authoring::{
        compare_images::PixelStats,
        progress,
        situation::{Situation, Situations},
    },
    engine::{
        charger::{Language, Scene},
        diagnostic::Diagnostic,
    },
};

pub struct Finding {
    pub cause: Cause,
    /// The situations in which the parts differ.
    pub scope: Scope,
    /// Has an entry for each of `Findings::languages`.
    pub has_language: Vec<bool>,
    /// The numbers of the new theme's lines that have this cause.
    pub lines: BTreeSet<usize>,
    /// The first screen on which the cause is visible.
    pub example: Option<Example>,
}

#[derive(Clone)]
pub struct Example {
    pub situation: Situation,
    pub scenes: [Scene; 2],
    /// In screen coordinates. `None` if this machine has no font to draw the difference.
    pub pixels: Option<PixelStats>,
}

#[derive(Default)]
pub struct Findings {
    pub list: Vec<Finding>,
    pub languages: Vec<Language>,
    /// The scope of all situations.
    pub whole_scope: Scope,
    indexes: HashMap<Cause, usize>,
}

impl Findings {
    fn index_of(&mut self, cause: Cause) -> usize {
        *self.indexes.entry(cause).or_insert_with_key(|cause| {
            self.list.push(Finding {
                cause: cause.clone(),
                scope: Scope::default(),
                has_language: vec![false; self.languages.len()],
                lines: BTreeSet::new(),
                example: None,
            });
            self.list.len() - 1
        })
    }

    fn lacks_example(&self, indexes: &[usize]) -> bool {
        indexes.iter().any(|index| self.list[*index].example.is_none())
    }

    fn set_example(&mut self, indexes: &[usize], example: &Example) {
        for index in indexes {
            self.list[*index].example.get_or_insert_with(|| example.clone());
        }
    }
}

/// The comparison of one case in one language.
struct Subject {
    situation: Situation,
    screens: [Screens; 2],
    changes: Vec<Change>,
    /// The indexes of each change's findings. Those of the frames depend on the step, and are in `frames`.
    findings: Vec<Vec<usize>>,
    frames: Rc<AlignedFrames>,
}

struct AlignedFrames {
    key: u64,
    alignment: Alignment,
    /// For each pair of steps, the indexes of the findings about its frames. It is empty if they are the same.
    findings: Vec<Vec<usize>>,
}

impl Subject {
    fn findings_of(&self, change: usize, pair: usize) -> &[usize] {
        if is_about_frames(&self.changes[change]) {
            &self.frames.findings[pair]
        } else {
            &self.findings[change]
        }
    }

    fn example(&self, steps: [usize; 2], pixels: Option<PixelStats>) -> Example {
        let scenes = [0, 1].map(|side| self.screens[side].scene(steps[side]));
        Example { situation: self.situation, scenes, pixels }
    }

    /// Returns each block whose hashes differ, with the hash of both sides and the changes that can be the reason.
    fn differing_blocks<'a>(
        &'a self,
        grid: BlockGrid,
        hashes_of: impl Fn(&'a Part, usize) -> &'a BlockHashes,
    ) -> Vec<(u64, Suspects)> {
        let [old, new] = [0, 1].map(|side| {
            grid.stack(self.screens[side].parts.iter().map(|part| hashes_of(part, side)))
        });
        let mut blocks = Vec::new();
        for block in (0..old.len()).filter(|block| old[*block] != new[*block]) {
            let own_hashes = |change: usize| {
                [0, 1]
                    .map(|side| hashes_of(self.changes[change][side].as_deref()?, side).get(block))
            };
            let mut suspects = Vec::from_iter(0..self.changes.len());
            suspects.retain(|change| own_hashes(*change) != [None; 2]);
            // If no part differs here, one that differs elsewhere has also changed its place in the order.
            let differs = |change: &usize| matches!(own_hashes(*change), [old, new] if old != new);
            if suspects.iter().any(differs) {
                suspects.retain(|change| {
                    differs(change) || changes::is_reordered(&self.changes[*change])
                });
            }
            blocks.push((hash_of((block, old[block], new[block])), (block, suspects)));
        }
        blocks
    }
}

fn is_about_frames(change: &Change) -> bool {
    change.iter().flatten().any(|part| part.source == Source::Frames)
}

struct Search<'a> {
    themes: &'a mut [ComparedTheme; 2],
    grid: BlockGrid,
    tolerance: u8,
    findings: Findings,
    alignments: HashMap<u64, Rc<AlignedFrames>>,
    /// The blocks that have been compared through a whole sequence, and on one screen.
    compared_sequences: HashSet<u64>,
    compared_screens: HashSet<u64>,
}

pub fn run(
    themes: &mut [ComparedTheme; 2],
    situations: &Situations,
    cases: &[Case],
    tolerance: u8,
) -> Result<(Findings, TimingChanges), Diagnostic> {
    let mut timing = TimingChanges::default();
    let mut search = Search {
        grid: BlockGrid { screen: themes[0].renderer.screen_size() },
        themes,
        tolerance,
        findings: Findings {
            languages: situations.language_groups.concat(),
            ..Findings::default()
        },
        alignments: HashMap::default(),
        compared_sequences: HashSet::default(),
        compared_screens: HashSet::default(),
    };
    for case in progress::track("comparing", cases.iter()) {
        search.findings.whole_scope.merge(&case.scope);
        let (earlier_groups, groups) = situations.language_groups.split_at(case.language_group);
        let first_index: usize = earlier_groups.iter().map(Vec::len).sum();
        for (language_index, language) in (first_index..).zip(&groups[0]) {
            let subject = search.subject(Situation { language: *language, ..case.example })?;
            if language_index == first_index {
                timing.add(
                    case,
                    &groups[0],
                    &subject.screens,
                    &subject.frames.alignment,
                    search.themes,
                );
            }
            if search.record_scope(&subject, &case.scope, language_index) {
                search.look_for_examples(&subject)?;
            }
        }
    }
    Ok((search.findings, timing))
}

impl Search<'_> {
    fn subject(&mut self, situation: Situation) -> Result<Subject, Diagnostic> {
        let screens = [self.themes[0].screens(&situation)?, self.themes[1].screens(&situation)?];
        let frames = self.align_frames(&screens);
        // An intro that only one theme has is a difference in timing.
        let is_comparable = !frames.alignment.pairs.is_empty();
        let changes = if is_comparable { changes::find(self.themes, &screens) } else { Vec::new() };
        let mut findings = Vec::new();
        for change in &changes {
            let mut indexes = Vec::new();
            if !is_about_frames(change) {
                let causes = cause::causes(change, self.themes, &screens, [0, 0]);
                indexes.extend(causes.into_iter().map(|cause| self.findings.index_of(cause)));
            }
            if let Some(Source::Element(element)) = change[1].as_ref().map(|part| part.source) {
                let line = self.themes[1].theme().elements[element].location.line_number();
                for index in &indexes {
                    self.findings.list[*index].lines.insert(line);
                }
            }
            findings.push(indexes);
        }
        Ok(Subject { situation, screens, changes, findings, frames })
    }

    fn align_frames(&mut self, screens: &[Screens; 2]) -> Rc<AlignedFrames> {
        let sequences = screens.each_ref().map(|screens| &*screens.sequence);
        let has_animated_layer =
            screens.iter().flat_map(|screens| &screens.parts).any(|part| part.is_animated_layer());
        let key = hash_of((
            sequences.map(|sequence| sequence.hash),
            has_animated_layer,
            screens[0].vars.special,
        ));
        if let Some(known) = self.alignments.get(&key) {
            return Rc::clone(known);
        }
        let frames: Change = screens.each_ref().map(|screens| {
            screens.parts.iter().find(|part| part.source == Source::Frames).cloned()
        });
        let image =
            |side: usize, step| frames[side].as_ref().map_or(0, |part| part.image(step).total);
        let images = [0, 1].map(|side| {
            Vec::from_iter((0..sequences[side].steps.len()).map(|step| image(side, step)))
        });
        let likeness = |steps: [usize; 2]| {
            let [old, new] =
                [0, 1].map(|side| self.themes[side].frame_file(screens[side].frame(steps[side])?));
            match &frames {
                _ if old.is_some() && old == new => usize::MAX,
                [Some(old), Some(new)] => {
                    old.image(steps[0]).count_equal_blocks(new.image(steps[1]))
                }
                _ => 0,
            }
        };
        let alignment = sequences::align(sequences, images, &likeness, has_animated_layer);
        let mut findings = Vec::new();
        for steps in &alignment.pairs {
            let is_same = image(0, steps[0]) == image(1, steps[1]);
            let causes = if is_same {
                Vec::new()
            } else {
                cause::causes(&frames, self.themes, screens, *steps)
            };
            findings.push(causes.into_iter().map(|cause| self.findings.index_of(cause)).collect());
        }
        Rc::clone(self.alignments.entry(key).or_insert(Rc::new(AlignedFrames {
            key,
            alignment,
            findings,
        })))
    }

    /// Returns true if any of the subject's findings has no example yet.
    fn record_scope(&mut self, subject: &Subject, scope: &Scope, language: usize) -> bool {
        let mut lacks_example = false;
        for index in subject.findings.iter().chain(&subject.frames.findings).flatten() {
            let finding = &mut self.findings.list[*index];
            finding.scope.merge(scope);
            finding.has_language[language] = true;
            lacks_example |= finding.example.is_none();
        }
        lacks_example
    }

    fn look_for_examples(&mut self, subject: &Subject) -> Result<(), Diagnostic> {
        let mut is_new = vec![false; self.grid.block_count()];
        for (hash, (block, suspects)) in subject.differing_blocks(self.grid, |part, _| &part.whole)
        {
            let findings = Vec::from_iter(suspects.iter().map(|change| &subject.findings[*change]));
            is_new[block] =
                self.compared_sequences.insert(hash_of((hash, subject.frames.key, findings)));
        }
        if is_new.contains(&true) {
            for pair in 0..subject.frames.alignment.pairs.len() {
                self.compare_screens(subject, pair, &is_new)?;
            }
        }
        for (change, findings) in subject.changes.iter().zip(&subject.findings) {
            let [old_words, new_words] =
                change.each_ref().map(|part| part.as_ref()?.words.as_ref());
            if old_words != new_words && change.iter().flatten().any(|part| part.lacks_font) {
                self.findings.set_example(findings, &subject.example([0, 0], None));
            }
        }
        Ok(())
    }

    /// Compares the screens of one pair of steps, in the blocks for which `is_new` is true.
    fn compare_screens(
        &mut self,
        subject: &Subject,
        pair: usize,
        is_new: &[bool],
    ) -> Result<(), Diagnostic> {
        let is_open = Vec::from_iter(
            (0..subject.changes.len())
                .map(|change| self.findings.lacks_example(subject.findings_of(change, pair))),
        );
        if !is_open.contains(&true) {
            return Ok(());
        }
        let steps = subject.frames.alignment.pairs[pair];
        let mut blocks = subject.differing_blocks(self.grid, |part, side| part.image(steps[side]));
        blocks.retain(|(_, (_, suspects))| suspects.iter().any(|change| is_open[*change]));
        let mut new_blocks = Vec::new();
        for (hash, (block, suspects)) in &blocks {
            let findings =
                Vec::from_iter(suspects.iter().map(|change| subject.findings_of(*change, pair)));
            if is_new[*block] && self.compared_screens.insert(hash_of((hash, findings))) {
                new_blocks.push((*block, suspects.clone()));
            }
        }
        if new_blocks.is_empty() {
            return Ok(());
        }
        let mut screens = ScreenPair {
            themes: self.themes,
            screens: &subject.screens,
            steps,
            tolerance: self.tolerance,
        };
        let mut stats = screens.compare(&new_blocks, &subject.changes)?;
        let has_found_any =
            stats.iter().zip(&is_open).any(|(stats, is_open)| *is_open && stats.count > 0);
        if has_found_any && new_blocks.len() < blocks.len() {
            // The example must count all of its pixels.
            let blocks = Vec::from_iter(blocks.into_iter().map(|(_, suspects)| suspects));
            stats = screens.compare(&blocks, &subject.changes)?;
        }
        for (change, stats) in stats.into_iter().enumerate().filter(|(_, stats)| stats.count > 0) {
            self.findings.set_example(
                subject.findings_of(change, pair),
                &subject.example(steps, Some(stats)),
            );
        }
        Ok(())
    }
}
