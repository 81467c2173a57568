//! What may be amiss with a theme's frames, on any screen.

use std::collections::BTreeSet;

use crate::engine::{
    charger::{Frame, ThemeVars},
    diagnostic::{Diagnostics, Location, Problem, Severity},
    theme::{
        Theme, ThemeSource,
        spec::{FrameLine, FrameSource, ThemeSpec},
    },
};

pub fn check_timing(description: &ThemeSpec, report: &mut Diagnostics) {
    if let (None, Some(place)) = (description.cycles, &description.animation_line) {
        let fault = Problem::new(
            "the cycles are endless: the screen never goes dark by itself, which may take more than a weak charger gives",
            "give a number of cycles, such as 3",
        );
        report.add(place, Severity::Warning, fault);
    }
}

pub fn check_levels(
    description: &ThemeSpec,
    situations: &[ThemeVars],
    source: &ThemeSource,
    report: &mut Diagnostics,
) {
    let lines = &description.frames;
    let frames = || lines.iter().map(|line| &line.frame);
    let (mut bare, mut stand_ins) = (BTreeSet::new(), BTreeSet::new());
    for facts in situations.iter().filter(|facts| !frames().any(|frame| frame.matches(facts))) {
        if let Some(index) = frames().position(|frame| frame.condition.matches(facts)) {
            bare.insert(facts.level.percent());
            stand_ins.insert(index);
        }
    }
    if !bare.is_empty() {
        let stand_in =
            if description.is_layered() { "the first whose `if` holds" } else { "frame 0" };
        let message =
            format!("levels with no frame: {}; {stand_in} stands in", runs(&Vec::from_iter(bare)));
        let fault = Problem::new(message, "widen a frame's range");
        report.add(&Location::file(source.path()), Severity::Warning, fault);
    }

    // A condition that never holds has a message of its own.
    let is_unreachable = |frame: &Frame| {
        !situations.iter().any(|facts| frame.matches(facts))
            && situations.iter().any(|facts| frame.condition.matches(facts))
    };
    for (index, line) in lines.iter().enumerate() {
        if !stand_ins.contains(&index) && is_unreachable(&line.frame) {
            let fault = match description.is_layered() {
                true => {
                    Problem::new("this line is never shown", "give it a range that its `if` allows")
                }
                false => Problem::new(
                    format!("frame {index} is never shown"),
                    "give it a range within 0 to 100",
                ),
            };
            report.add(&line.location, Severity::Warning, fault);
        }
    }
    let has_own_file = |line: &FrameLine| line.source != FrameSource::Strip;
    if let Some(strip) =
        description.strip.as_ref().filter(|_| !lines.is_empty() && lines.iter().all(has_own_file))
    {
        let fault = Problem::new(
            "the strip is never shown, as every frame names its own file",
            "remove its name",
        );
        report.add(&strip.location, Severity::Warning, fault);
    }
}

fn runs(levels: &[u8]) -> String {
    let run = |run: &[u8]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run.iter().map(u8::to_string).collect(),
    };
    Vec::from_iter(levels.chunk_by(|a, b| a + 1 == *b).map(run)).join(", ")
}

pub fn check_sizes(description: &ThemeSpec, theme: &Theme, report: &mut Diagnostics) {
    let mut frames = theme.frames.iter().map(|frame| (theme.image_size(frame.image), frame.line));
    let Some((first, _)) = frames.next() else { return };
    let mut unequal = frames.filter(|(size, _)| *size != first);
    let Some((size, line)) = unequal.next() else { return };
    let others = match unequal.count() {
        0 => String::new(),
        count => format!("; {count} more differ from it"),
    };
    let fault = Problem::new(
        format!("frames of unequal size: this one is {size}, and the first is {first}{others}"),
        "export every frame at one size, or the picture jumps",
    );
    report.add(&description.frames[line].location, Severity::Warning, fault);
}
