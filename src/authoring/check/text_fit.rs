//! Checks that a theme's texts fit on the screen and do not overlap, in every language.

use std::collections::{BTreeMap, BTreeSet};

use super::texts::TextCase;
use crate::engine::{
    charger::{
        BatteryState, Fraction, Language, Level, Millivolts, Milliwatts, Motion, Temperature,
        ThemeVars,
    },
    diagnostic::{Diagnostics, Problem, Severity},
    geometry::Rect,
    render::{Renderer, TextExtent},
    theme::spec::ElementKind,
};

const MAX_OVERLAP_NOTES: usize = 20;

/// Returns a note for each pair of texts that overlap. That is not a warning, because a shadow is drawn so.
pub fn check(
    renderer: &mut Renderer,
    cases: &[TextCase],
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let screen = renderer.screen_size();
    let mut measured = BTreeMap::new();
    let mut off_screen = BTreeSet::new();
    let mut overlapping = BTreeSet::new();
    let mut notes = Vec::new();
    for TextCase { vars, elements } in cases {
        let language = describe_language(vars.language);
        let key = |index| (vars.language, vars.state == BatteryState::Charging, index);
        for &index in elements {
            let extents =
                measured.entry(key(index)).or_insert_with(|| measure(renderer, index, vars));
            let element = &renderer.theme().elements[index];
            if let Some(message) =
                extents.iter().find_map(|extent| off_screen_message(extent, element.kind, renderer))
                && off_screen.insert(index)
            {
                let problem =
                    Problem::new(message + &language, "change X and Y, or use a smaller font");
                diagnostics.add(&element.location, Severity::Warning, problem);
            }
        }
        for (position, &upper) in elements.iter().enumerate() {
            for &lower in &elements[..position] {
                let [lower_extents, upper_extents] =
                    [lower, upper].map(|index| &measured[&key(index)]);
                let [lower_line, upper_line] =
                    [lower, upper].map(|index| &renderer.theme().elements[index]);
                let is_android_pair =
                    lower_line.kind == ElementKind::Clock && lower_line.condition.is_empty();
                let overlaps = |(a, b): (&TextExtent, &TextExtent)| {
                    if is_android_pair { a.drawn.overlaps(b.drawn) } else { a.ink.overlaps(b.ink) }
                };
                if !lower_extents.iter().zip(upper_extents).any(overlaps)
                    || !overlapping.insert((lower, upper))
                {
                    continue;
                }
                if is_android_pair {
                    let message =
                        format!("the percentage overlaps the clock on a screen of {screen}");
                    let problem = Problem::new(message, "change X and Y, or use a smaller font");
                    diagnostics.add(&upper_line.location, Severity::Warning, problem);
                } else if notes.len() < MAX_OVERLAP_NOTES {
                    let [first, second] =
                        [lower_line, upper_line].map(|line| line.location.line_number());
                    notes.push(format!(
                        "the texts of lines {} and {} overlap on a screen of {screen}{language}",
                        first.min(second),
                        first.max(second)
                    ));
                }
            }
        }
    }
    notes
}

fn describe_language(language: Language) -> String {
    if language == Language::default() {
        String::new()
    } else {
        format!(", in the language `{language}`")
    }
}

/// Measures a text with each set of [`extreme_values`]. A text that is not drawn has empty rectangles.
fn measure(renderer: &mut Renderer, element: usize, vars: &ThemeVars) -> Vec<TextExtent> {
    let is_transparent =
        renderer.theme().elements[element].text().is_none_or(|line| line.style.alpha == 0);
    let extent = |vars| match renderer.text_extent(element, &vars) {
        Ok(Some(extent)) if !is_transparent => extent,
        _ => TextExtent::default(),
    };
    extreme_values(vars).map(extent).into()
}

/// The first two give each placeholder its longest realistic text, at each end of a range. The others select
/// the later keys of `key=A|B`.
fn extreme_values(vars: &ThemeVars) -> [ThemeVars; 4] {
    let if_charging =
        |minutes| if vars.state == BatteryState::Charging { Some(minutes) } else { None };
    let unknown = ThemeVars {
        percent: Level::FULL,
        limit: None,
        motion: Motion { hold: Fraction::ONE, ..vars.motion },
        ..*vars
    };
    let longest = ThemeVars {
        power: Some(Milliwatts(22_500)),
        minutes_to_full: if_charging(659),
        voltage: Some(Millivolts(3850)),
        temperature: Some(Temperature(-105)),
        limit: Some(Level::clamped(80)),
        ..unknown
    };
    let range_start = Motion { rise: Fraction::ZERO, hold: Fraction::ZERO, ..vars.motion };
    [
        longest,
        ThemeVars { motion: range_start, ..longest },
        ThemeVars { minutes_to_full: if_charging(59), ..longest },
        unknown,
    ]
}

fn off_screen_message(
    extent: &TextExtent,
    kind: ElementKind,
    renderer: &Renderer,
) -> Option<String> {
    let screen = renderer.screen_size();
    let is_on_screen =
        |rect: Rect| rect.is_empty() || rect.intersection(Rect::from_size(screen)) == rect;
    if is_on_screen(extent.requested) {
        return None;
    }
    let name = match kind {
        ElementKind::Clock => "clock",
        ElementKind::Percentage => "percentage",
        // The box of a text with `width=` may reach past the screen while its words do not.
        _ if extent.is_wrapped && is_on_screen(extent.ink) => return None,
        _ => "text",
    };
    let outcome = if is_on_screen(extent.drawn) { "centred instead" } else { "cut off" };
    Some(format!(
        "the {name} ({}) is off the screen of {screen}, and is {outcome}",
        extent.drawn.size()
    ))
}
