//! Checks that a theme's texts fit on the screen and do not overlap, in every language.

use std::collections::{BTreeMap, BTreeSet};

use super::texts::TextCase;
use crate::engine::{
    charger::{
        BatteryState, Fraction, Language, Level, Millivolts, Milliwatts, Motion, Temperature,
        ThemeVars,
    },
    diagnostic::{Diagnostics, Problem, Severity},
    geometry::{Rect, Size},
    render::{Renderer, TextExtent},
    theme::spec::ElementKind,
};

const MAX_NOTES: usize = 20;
/// A text that `width=` shrinks to less than this percentage gets a note.
const MIN_SIZE_PERCENT: u32 = 66;
const POSITION_HELP: &str = "change X and Y, or use a smaller font";

/// Returns notes on texts that overlap or shrink a lot. An overlap is not a warning, because it may be a shadow.
pub fn check(
    renderer: &mut Renderer,
    cases: &[TextCase],
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let mut checker = FitChecker {
        renderer,
        diagnostics,
        notes: Vec::new(),
        off_screen: BTreeSet::new(),
        overlapping: BTreeSet::new(),
    };
    let mut measured = BTreeMap::new();
    for TextCase { vars, elements } in cases {
        let key = |element| (vars.language, vars.state == BatteryState::Charging, element);
        for &element in elements {
            measured.entry(key(element)).or_insert_with(|| checker.check_text(element, vars));
        }
        for (position, &upper) in elements.iter().enumerate() {
            for &lower in &elements[..position] {
                checker.check_pair(
                    [lower, upper],
                    [&measured[&key(lower)], &measured[&key(upper)]],
                    vars.language,
                );
            }
        }
    }
    checker.notes.truncate(MAX_NOTES);
    checker.notes
}

/// Texts are identified by their indexes in `Theme::elements`. Each fault is reported for its first language.
struct FitChecker<'a> {
    renderer: &'a mut Renderer,
    diagnostics: &'a mut Diagnostics,
    notes: Vec<String>,
    off_screen: BTreeSet<usize>,
    overlapping: BTreeSet<[usize; 2]>,
}

impl FitChecker<'_> {
    /// Returns the text's measurements.
    fn check_text(&mut self, index: usize, vars: &ThemeVars) -> Vec<TextExtent> {
        let extents = measure(self.renderer, index, vars);
        let element = &self.renderer.theme().elements[index];
        let language = describe_language(vars.language);
        let screen = self.renderer.screen_size();
        if let Some(message) =
            extents.iter().find_map(|extent| off_screen_message(extent, element.kind, screen))
            && self.off_screen.insert(index)
        {
            self.diagnostics.add(
                &element.location,
                Severity::Warning,
                Problem::new(message + &language, POSITION_HELP),
            );
        }
        if let Some(percent @ ..MIN_SIZE_PERCENT) =
            extents.iter().filter_map(|extent| extent.shrunk_to_percent).min()
        {
            self.notes.push(format!(
                "the text of line {} shrinks to {percent} % of its size{language}; shorten it, or add spaces at which it can wrap",
                element.location.line_number()
            ));
        }
        extents
    }

    fn check_pair(
        &mut self,
        pair: [usize; 2],
        [lower_extents, upper_extents]: [&[TextExtent]; 2],
        language: Language,
    ) {
        let [lower, upper] = pair.map(|index| &self.renderer.theme().elements[index]);
        // Only the percentage is drawn after the clock. Their boxes must not overlap, because they always show together.
        let is_clock_and_percentage =
            lower.kind == ElementKind::Clock && lower.condition.is_empty();
        let overlaps = |(a, b): (&TextExtent, &TextExtent)| {
            if is_clock_and_percentage { a.drawn.overlaps(b.drawn) } else { a.ink.overlaps(b.ink) }
        };
        if !lower_extents.iter().zip(upper_extents).any(overlaps) || !self.overlapping.insert(pair)
        {
            return;
        }
        let screen = self.renderer.screen_size();
        if is_clock_and_percentage {
            let message = format!("the percentage overlaps the clock on a screen of {screen}");
            self.diagnostics.add(
                &upper.location,
                Severity::Warning,
                Problem::new(message, POSITION_HELP),
            );
        } else {
            let [first, second] = [lower, upper].map(|line| line.location.line_number());
            self.notes.push(format!(
                "the texts of lines {} and {} overlap on a screen of {screen}{}",
                first.min(second),
                first.max(second),
                describe_language(language)
            ));
        }
    }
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

fn off_screen_message(extent: &TextExtent, kind: ElementKind, screen: Size) -> Option<String> {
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
