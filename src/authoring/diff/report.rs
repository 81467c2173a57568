//! Puts the visible findings into words. Frames that differ in the same area become one difference.

use std::collections::BTreeSet;

use super::{
    cause::Cause,
    difference::{Difference, Kind},
    parts::ComparedTheme,
    scope::{self, Scope, numbered},
    search::{Example, Finding, Findings},
};
use crate::{
    authoring::{SimSettings, compare_images::PixelStats, situation::Situation},
    engine::{charger::Scene, geometry::Rect},
};

/// A finding that has an example.
type Visible<'a> = (&'a Finding, &'a Example);

/// `unpaired_frames` are those that a cycle has lost and gained.
pub fn describe(
    findings: &Findings,
    unpaired_frames: &[BTreeSet<usize>; 2],
    themes: &[ComparedTheme; 2],
    settings: &SimSettings,
) -> Vec<Difference> {
    let visible =
        findings.list.iter().filter_map(|finding| Some((finding, finding.example.as_ref()?)));
    let (mut frames, mut others): (Vec<Visible>, Vec<Visible>) =
        visible.partition(|(finding, _)| matches!(finding.cause, Cause::Frame(_)));
    others.sort_by_key(|(finding, _)| finding.lines.first().copied().unwrap_or(usize::MAX));
    // An unplugged device shows the first frame of the cycle. A cycle's new frames are reported with its timing.
    frames.retain(|(finding, _)| {
        let [old, new] = frame_indexes(finding);
        let is_unpaired = |side: usize, index: Option<usize>| {
            index.is_some_and(|index| unpaired_frames[side].contains(&index))
        };
        finding.scope.is_plugged_in() || old == new || !(is_unpaired(0, old) || is_unpaired(1, new))
    });
    let mut differences = Vec::new();
    for group in group_frames(frames).into_iter().chain(others.into_iter().map(|other| vec![other]))
    {
        // Of equally large examples, the first is the most common situation.
        let largest =
            group.iter().rev().max_by_key(|(_, example)| example.pixels.map(|pixels| pixels.count));
        let Some((finding, example)) = largest else { continue };
        let (kind, summary, mut details) = explain(finding, &group, themes);
        if example.pixels.is_none() {
            details.push(
                "This machine has no font for that text, so only the words were compared."
                    .to_owned(),
            );
        }
        let renderer = &themes[1].renderer;
        differences.push(Difference {
            kind,
            summary,
            details,
            when: when(&group, findings, kind == Kind::Frame),
            pixels: example
                .pixels
                .map(|pixels| PixelStats { bounds: renderer.to_panel(pixels.bounds), ..pixels }),
            scenes: example.scenes.map(Some),
            time: example.situation.time,
            arguments: example.scenes.map(|scene| {
                let situation = example.situation.render_arguments(renderer.panel_size(), settings);
                format!("{situation}{}", scene_arguments(scene, &example.situation))
            }),
            script: Vec::new(),
        });
    }
    differences
}

/// Groups frames whose changes overlap on the screen, or that follow each other.
fn group_frames(mut frames: Vec<Visible>) -> Vec<Vec<Visible>> {
    let bounds =
        |(_, example): &Visible| example.pixels.map_or(Rect::EMPTY, |pixels| pixels.bounds);
    let index = |(finding, _): &Visible| frame_indexes(finding)[1];
    let are_related = |a: &Visible, b: &Visible| {
        let are_neighbours = index(a).zip(index(b)).is_some_and(|(a, b)| a.abs_diff(b) <= 1);
        are_neighbours || bounds(a).overlaps(bounds(b))
    };
    let mut groups = Vec::new();
    while !frames.is_empty() {
        let mut group = vec![frames.remove(0)];
        let mut next = 0;
        while let Some(member) = group.get(next).copied() {
            group.extend(frames.extract_if(.., |other| are_related(&member, other)));
            next += 1;
        }
        groups.push(group);
    }
    groups
}

fn frame_indexes(finding: &Finding) -> [Option<usize>; 2] {
    if let Cause::Frame(indexes) = finding.cause { indexes } else { [None; 2] }
}

fn when(group: &[Visible], findings: &Findings, is_about_frames: bool) -> Vec<String> {
    let mut scope = Scope::default();
    let mut has_language = vec![false; findings.languages.len()];
    for (finding, _) in group {
        scope.merge(&finding.scope);
        for (has, finding_has) in has_language.iter_mut().zip(&finding.has_language) {
            *has |= finding_has;
        }
    }
    let mut phrases = Vec::from_iter(scope::describe_languages(&has_language, &findings.languages));
    phrases.extend(scope.describe(&findings.whole_scope, is_about_frames));
    phrases
}

/// Returns the kind, the summary and the details.
fn explain(
    finding: &Finding,
    group: &[Visible],
    themes: &[ComparedTheme; 2],
) -> (Kind, String, Vec<String>) {
    let lines = Vec::from_iter(finding.lines.iter().copied().filter(|number| *number > 0));
    let place =
        if lines.is_empty() { String::new() } else { format!(" ({})", numbered("line", &lines)) };
    let old_and_new =
        |[old, new]: [String; 2]| vec![format!("old:    {old}"), format!("new:    {new}")];
    let renamed = |noun: &str, [old, new]: &[String; 2]| match old == new {
        true => format!("the {noun} {new} looks different{place}"),
        false => format!("the {noun} {new} is used instead of {old}{place}"),
    };
    match &finding.cause {
        Cause::Frame(_) => (Kind::Frame, explain_frames(group, themes), Vec::new()),
        Cause::Special(picture) => {
            (Kind::Picture, format!("the picture `{}` looks different", picture.name()), Vec::new())
        }
        Cause::Image(names) if names[1].starts_with('#') => {
            (Kind::Image, renamed("colour", names), Vec::new())
        }
        Cause::Image(names) => (Kind::Image, renamed("image", names), Vec::new()),
        Cause::Font(names) => (Kind::Text, renamed("text in the font", names), Vec::new()),
        Cause::Words(words) => {
            let quoted = words.each_ref().map(|words| {
                words.as_ref().map_or("no text".into(), |words| format!("\"{words}\""))
            });
            (Kind::Text, format!("a text has different words{place}"), old_and_new(quoted))
        }
        Cause::Line(elements) => {
            let [old, new] = [0, 1].map(|side| {
                let line = themes[side].theme().elements[elements[side]?].location.line.as_ref();
                Some(line.map_or((0, ""), |line| (line.number, line.text.trim())))
            });
            let (summary, details) = match (old, new) {
                (Some((_, old)), Some((number, new))) if old == new => (
                    format!("line {number} is drawn in another order or place"),
                    vec![format!("new:    {new}")],
                ),
                (Some((_, old)), Some((number, new))) => {
                    (format!("line {number} has changed"), old_and_new([old.into(), new.into()]))
                }
                (Some((number, old)), None) => (
                    format!("line {number} of the old theme is no longer shown"),
                    vec![format!("old:    {old}")],
                ),
                (None, new) => {
                    let (number, new) = new.unwrap_or_default();
                    (format!("line {number} is newly shown"), vec![format!("new:    {new}")])
                }
            };
            (Kind::Layout, summary, details)
        }
        Cause::Scale => {
            let [old, new] = themes.each_ref().map(|theme| 100.0 * theme.renderer.scale());
            let summary = format!("the theme is scaled to {new:.1} % instead of {old:.1} %");
            (Kind::Layout, summary, vec!["This may hide other changes to its images.".to_owned()])
        }
        Cause::Rise => {
            let [old, new] =
                themes.each_ref().map(|theme| theme.theme().playlist.ease.rise.as_millis());
            (Kind::Timing, format!("the gauges rise in {new} ms instead of {old} ms"), Vec::new())
        }
    }
}

fn explain_frames(group: &[Visible], themes: &[ComparedTheme; 2]) -> String {
    let [old, new] = [0, 1].map(|side| {
        Vec::from_iter(BTreeSet::from_iter(
            group.iter().filter_map(|(finding, _)| frame_indexes(finding)[side]),
        ))
    });
    let [old_name, new_name] =
        [(&old, &themes[0]), (&new, &themes[1])].map(|(indexes, theme)| match indexes[..] {
            [] => "no frame".to_owned(),
            [index] if let Some(file) = theme.frame_file(index) => {
                format!("frame {index} ({file})")
            }
            _ => numbered("frame", indexes),
        });
    if old_name == new_name {
        format!("{new_name} {} different", if new.len() == 1 { "looks" } else { "look" })
    } else {
        format!("the new theme shows {new_name} instead of {old_name}")
    }
}

/// Returns the arguments of `render` that select `scene`. Each has a space before it.
fn scene_arguments(scene: Scene, situation: &Situation) -> String {
    let mut arguments = match scene {
        Scene::Special(picture, _) => format!(" --picture {}", picture.name()),
        Scene::Frame { index: Some(index), .. } => format!(" --frame {index}"),
        Scene::Frame { index: None, step, .. } => format!(" --step {step}"),
    };
    if scene.vars().is_intro {
        arguments += " --intro";
    }
    if let Some(time) = situation.moment.held_for {
        arguments += &format!(" --held {}", time.as_millis());
    }
    if let Some(time) = situation.moment.rising_for {
        arguments += &format!(" --rising {}", time.as_millis());
    }
    arguments
}
