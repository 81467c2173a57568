//! Checks a theme's frames for problems that do not depend on the screen size.

use std::collections::BTreeSet;

use crate::engine::{
    charger::{Frame, ThemeVars},
    diagnostic::{Diagnostics, Location, Problem, Severity},
    theme::{
        Theme, ThemeSource,
        spec::{FrameSource, ThemeSpec},
    },
};

pub fn check_endless_animation(spec: &ThemeSpec, diagnostics: &mut Diagnostics) {
    if spec.cycles.is_none()
        && let Some(location) = &spec.animation_line
    {
        let problem = Problem::new(
            "the animation is endless, so the screen never turns off and may use more power than a weak \
             charger supplies",
            "give a number of cycles, such as 3",
        );
        diagnostics.add(location, Severity::Warning, problem);
    }
}

/// Warns about battery levels that have no frame, and about frames that are never shown.
pub fn check_levels(
    spec: &ThemeSpec,
    possible_vars: &[ThemeVars],
    source: &ThemeSource,
    diagnostics: &mut Diagnostics,
) {
    let lines = &spec.frames;
    let mut uncovered_levels = BTreeSet::new();
    let mut fallback_frames = BTreeSet::new();
    for vars in possible_vars.iter().filter(|vars| vars.is_in_cycle()) {
        if !lines.iter().any(|line| line.frame.matches(vars))
            && let Some(index) = lines.iter().position(|line| line.frame.condition.matches(vars))
        {
            uncovered_levels.insert(vars.level.percent());
            fallback_frames.insert(index);
        }
    }
    if !uncovered_levels.is_empty() {
        let levels = format_level_ranges(&Vec::from_iter(uncovered_levels));
        let fallback =
            if spec.is_layered() { "the first frame whose `if` is true" } else { "frame 0" };
        let problem = Problem::new(
            format!("levels with no frame: {levels}; {fallback} is shown instead"),
            "widen the level range of a frame",
        );
        diagnostics.add(&Location::file(source.path()), Severity::Warning, problem);
    }

    // A frame whose condition is never true is excluded here, because `conditions.rs` reports it.
    let is_never_shown = |frame: &Frame| {
        !possible_vars.iter().any(|vars| frame.matches(vars))
            && possible_vars.iter().any(|vars| frame.condition.matches(vars))
    };
    for (index, line) in lines.iter().enumerate() {
        if !fallback_frames.contains(&index) && is_never_shown(&line.frame) {
            let problem = if spec.is_layered() {
                Problem::new(
                    "this line is never shown",
                    "give it a level range in which its `if` can be true",
                )
            } else {
                Problem::new(
                    format!("frame {index} is never shown"),
                    "give it a level range within 0 to 100",
                )
            };
            diagnostics.add(&line.location, Severity::Warning, problem);
        }
    }

    if let Some(strip) = &spec.strip
        && !lines.is_empty()
        && lines.iter().all(|line| line.source != FrameSource::Strip)
    {
        let problem = Problem::new(
            "the multi-frame PNG is never shown, because every frame has its own file",
            "remove its name from the `animation:` line",
        );
        diagnostics.add(&strip.location, Severity::Warning, problem);
    }
}

/// Formats sorted battery levels as ranges, such as `0 to 4, 9`.
fn format_level_ranges(levels: &[u8]) -> String {
    let format_range = |range: &[u8]| match range {
        [first, .., last] => format!("{first} to {last}"),
        _ => range.iter().map(u8::to_string).collect(),
    };
    Vec::from_iter(levels.chunk_by(|a, b| a + 1 == *b).map(format_range)).join(", ")
}

pub fn check_sizes(spec: &ThemeSpec, theme: &Theme, diagnostics: &mut Diagnostics) {
    let mut frames = theme.frames.iter().map(|frame| (theme.image_size(frame.image), frame.line));
    let Some((first_size, _)) = frames.next() else { return };
    let mut differing = frames.filter(|(size, _)| *size != first_size);
    let Some((size, line_index)) = differing.next() else { return };
    let others = match differing.count() {
        0 => String::new(),
        count => format!("; {count} more differ from the first"),
    };
    let problem = Problem::new(
        format!(
            "frames of unequal size: this one is {size}, and the first is {first_size}{others}"
        ),
        "export all frames at the same size; otherwise the image jumps between frames",
    );
    diagnostics.add(&spec.frames[line_index].location, Severity::Warning, problem);
}
