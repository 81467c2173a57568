//! What may be amiss with a theme's frames, on any screen.

use std::collections::BTreeSet;

use crate::engine::{
    charger::{Facts, Frame},
    diagnostic::{Fault, Place, Report, Severity},
    theme::{
        Source, Theme,
        spec::{Description, FrameArt, FrameLine},
    },
};

pub fn check_timing(description: &Description, report: &mut Report) {
    if let (None, Some(place)) = (description.cycles, &description.animation_line) {
        let fault = Fault::new(
            "the cycles are endless: the screen never goes dark by itself, which may take more than a weak charger gives",
            "give a number of cycles, such as 3",
        );
        report.add(place, Severity::Warning, fault);
    }
}

pub fn check_levels(
    description: &Description,
    situations: &[Facts],
    source: &Source,
    report: &mut Report,
) {
    let lines = &description.frames;
    let frames = || lines.iter().map(|line| &line.frame);
    let (mut bare, mut stand_ins) = (BTreeSet::new(), BTreeSet::new());
    for facts in situations.iter().filter(|facts| !frames().any(|frame| frame.suits(facts))) {
        if let Some(index) = frames().position(|frame| frame.condition.holds(facts)) {
            bare.insert(facts.level.percent());
            stand_ins.insert(index);
        }
    }
    if !bare.is_empty() {
        let stand_in =
            if description.is_layered() { "the first whose `if` holds" } else { "frame 0" };
        let message =
            format!("levels with no frame: {}; {stand_in} stands in", runs(&Vec::from_iter(bare)));
        let fault = Fault::new(message, "widen a frame's range");
        report.add(&Place::file(source.path()), Severity::Warning, fault);
    }

    // A condition that never holds has a message of its own.
    let is_unreachable = |frame: &Frame| {
        !situations.iter().any(|facts| frame.suits(facts))
            && situations.iter().any(|facts| frame.condition.holds(facts))
    };
    for (index, line) in lines.iter().enumerate() {
        if !stand_ins.contains(&index) && is_unreachable(&line.frame) {
            let fault = match description.is_layered() {
                true => {
                    Fault::new("this line is never shown", "give it a range that its `if` allows")
                }
                false => Fault::new(
                    format!("frame {index} is never shown"),
                    "give it a range within 0 to 100",
                ),
            };
            report.add(&line.place, Severity::Warning, fault);
        }
    }
    let has_own_file = |line: &FrameLine| line.art != FrameArt::Strip;
    if let Some(strip) =
        description.strip.as_ref().filter(|_| !lines.is_empty() && lines.iter().all(has_own_file))
    {
        let fault = Fault::new(
            "the strip is never shown, as every frame names its own file",
            "remove its name",
        );
        report.add(&strip.place, Severity::Warning, fault);
    }
}

fn runs(levels: &[u8]) -> String {
    let run = |run: &[u8]| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run.iter().map(u8::to_string).collect(),
    };
    Vec::from_iter(levels.chunk_by(|a, b| a + 1 == *b).map(run)).join(", ")
}

pub fn check_sizes(description: &Description, theme: &Theme, report: &mut Report) {
    let mut frames = theme.frames.iter().map(|frame| (theme.image_size(frame.image), frame.line));
    let Some((first, _)) = frames.next() else { return };
    let mut unequal = frames.filter(|(size, _)| *size != first);
    let Some((size, line)) = unequal.next() else { return };
    let others = match unequal.count() {
        0 => String::new(),
        count => format!("; {count} more differ from it"),
    };
    let fault = Fault::new(
        format!("frames of unequal size: this one is {size}, and the first is {first}{others}"),
        "export every frame at one size, or the picture jumps",
    );
    report.add(&description.frames[line].place, Severity::Warning, fault);
}
