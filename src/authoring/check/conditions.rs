//! Evaluates a theme's `if` conditions for every possible combination of battery state, battery level,
//! charging speed, language and screen.

use std::collections::BTreeSet;

use crate::engine::{
    charger::{BatteryState, Language, Level, Motion, Predicate, SpecialPicture, ThemeVars},
    diagnostic::{Diagnostics, Location, Problem, Severity},
    theme::{
        Theme, ThemeImage,
        spec::{ElementContent, Placement, TextContent, ThemeSpec},
    },
};

/// Returns every combination of theme variables that the theme's conditions can distinguish.
/// The most common combinations come first. Measured values, such as the voltage, are unknown in all of them.
pub fn possible_vars(spec: &ThemeSpec) -> Vec<ThemeVars> {
    let mut speeds = vec![None];
    let mut can_boot_values = vec![true];
    let mut languages = vec![Language::default()];
    for predicate in spec.conditions().flat_map(|(condition, _)| condition.predicates()) {
        match *predicate {
            Predicate::Speed(speed) if !speeds.contains(&Some(speed)) => speeds.push(Some(speed)),
            Predicate::CanBoot => can_boot_values = vec![true, false],
            Predicate::Language(language) if !languages.contains(&language) => {
                languages.push(language)
            }
            _ => {}
        }
    }
    let mut states_and_levels = Vec::new();
    for state in BatteryState::ALL {
        for level in (0..=100).map(Level::clamped) {
            states_and_levels.push(ThemeVars {
                level,
                percent: level,
                state,
                ..ThemeVars::default()
            });
        }
    }
    let mut combinations = Vec::new();
    for language in languages {
        for &can_boot in &can_boot_values {
            for &speed in &speeds {
                for &vars in &states_and_levels {
                    combinations.push(ThemeVars { speed, can_boot, language, ..vars });
                }
            }
        }
    }
    combinations.retain(is_possible);
    combinations.append(&mut rare_cases(spec, &combinations));
    combinations
}

/// Returns variants of `common_cases` for the terms `at-limit`, `held` and `intro` and for the special
/// screens, if the theme uses them. To keep them few, they have only the levels at which a range starts or ends.
fn rare_cases(spec: &ThemeSpec, common_cases: &[ThemeVars]) -> Vec<ThemeVars> {
    let mut levels = BTreeSet::from([0, 99, 100]);
    let mut add_range = |start: i32, end: i32| {
        levels.extend([start.saturating_sub(1), start, end, end.saturating_add(1)])
    };
    for line in &spec.frames {
        add_range(*line.frame.levels.start(), *line.frame.levels.end());
    }
    for predicate in spec.conditions().flat_map(|(condition, _)| condition.predicates()) {
        if let Predicate::Levels(range) = predicate {
            add_range(range.start().percent().into(), range.end().percent().into());
        }
    }
    let mut cases = common_cases.to_vec();
    cases.retain(|vars| levels.contains(&vars.level.percent().into()));
    let common_count = cases.len();

    let mut add_variants = |term: Predicate, variant: &dyn Fn(ThemeVars) -> ThemeVars| {
        if spec.uses(&term) {
            let variants = cases.iter().filter(|vars| vars.is_in_cycle());
            cases.append(&mut variants.map(|vars| variant(*vars)).collect());
        }
    };
    add_variants(Predicate::AtLimit, &|vars| ThemeVars { limit: Some(vars.level), ..vars });
    let held = Motion { is_held: true, ..Motion::default() };
    add_variants(Predicate::Held, &|vars| ThemeVars { motion: held, ..vars });
    add_variants(Predicate::Intro, &|vars| ThemeVars { is_intro: true, ..vars });
    for picture in SpecialPicture::ALL {
        add_variants(Predicate::Special(picture), &|vars| vars.for_special_screen(picture));
    }
    let mut rare = cases.split_off(common_count);
    // The intro plays only if it has a frame.
    rare.retain(|vars| !vars.is_intro || spec.frames.iter().any(|line| line.frame.matches(vars)));
    rare
}

fn is_possible(vars: &ThemeVars) -> bool {
    let is_full = vars.level == Level::FULL;
    let is_consistent_with_state = match vars.state {
        BatteryState::Unplugged => vars.speed.is_none(),
        BatteryState::Full => is_full,
        _ => !is_full,
    };
    is_consistent_with_state && (vars.can_boot || !is_full)
}

pub fn check_impossible_conditions(
    spec: &ThemeSpec,
    possible_vars: &[ThemeVars],
    diagnostics: &mut Diagnostics,
) {
    for (condition, location) in spec.conditions() {
        if !possible_vars.iter().any(|vars| condition.matches(vars)) {
            let help = "all terms must be true at the same time; write `a|b` for \"a or b\". When plugged in, \
                        level 100 is always the state `full`, and the state `unplugged` has no speed";
            let problem = Problem::new("this condition can never be true", help);
            diagnostics.add(location, Severity::Error, problem);
        }
    }
}

pub fn check_empty_screens(
    theme: &Theme,
    possible_vars: &[ThemeVars],
    diagnostics: &mut Diagnostics,
) {
    let mut empty_states = Vec::new();
    for state in BatteryState::ALL {
        let cases = Vec::from_iter(
            possible_vars.iter().filter(|vars| vars.state == state && vars.is_in_cycle()),
        );
        let empty_cases = Vec::from_iter(cases.iter().filter(|vars| is_screen_empty(theme, vars)));
        let Some(example) = empty_cases.first() else { continue };
        if empty_cases.len() == cases.len() {
            empty_states.push(state.name().to_owned());
        } else {
            empty_states.push(format!("{} ({})", state.name(), describe_example(example)));
        }
    }
    for picture in SpecialPicture::ALL {
        let has_only_lines = theme.has_only_lines_for(picture);
        let mut cases = possible_vars.iter().filter(|vars| vars.special == Some(picture));
        if has_only_lines && let Some(example) = cases.find(|vars| is_screen_empty(theme, vars)) {
            empty_states.push(format!(
                "{} ({}, {})",
                picture.term(),
                describe_example(example),
                example.state.name()
            ));
        }
    }
    if !empty_states.is_empty() {
        let problem = Problem::new(
            format!("the screen is empty in these states: {}", empty_states.join(", ")),
            "draw something without an `if`, such as the level, or add a line for each of these states",
        );
        diagnostics.add(&Location::file(theme.source.path()), Severity::Warning, problem);
    }
}

/// Returns true if the screen shows no information. A solid colour, a `gauge:` image at 0 % and a text with
/// an unknown placeholder value do not count as information.
fn is_screen_empty(theme: &Theme, vars: &ThemeVars) -> bool {
    let shows_information = |content: &ElementContent<Vec<usize>>| match content {
        ElementContent::Images(_, Placement::At { gauge: Some(_), .. }) => {
            vars.percent > Level::EMPTY
        }
        ElementContent::Images(images, _) => {
            images.iter().any(|index| !matches!(theme.images[*index], ThemeImage::Solid(_)))
        }
        ElementContent::Text(line) => match &line.content {
            TextContent::Quoted(template) => template.has_values(vars),
            TextContent::Keys(_) => true,
        },
    };
    if theme.playlist.frames.iter().any(|frame| frame.condition.matches(vars)) {
        return false;
    }
    !theme
        .elements
        .iter()
        .any(|element| element.condition.matches(vars) && shows_information(&element.content))
}

fn describe_example(vars: &ThemeVars) -> String {
    let level = if vars.is_level_unknown { "unknown".to_owned() } else { vars.percent.to_string() };
    let mut parts = vec![format!("for example at level {level}")];
    if let Some(speed) = vars.speed {
        parts.push(speed.name().to_owned());
    }
    if vars.motion.is_held {
        parts.push("while the power key is held".to_owned());
    }
    if !vars.can_boot {
        parts.push("unable to boot".to_owned());
    }
    if vars.language != Language::default() {
        parts.push(format!("in the language `{}`", vars.language));
    }
    parts.join(", ")
}

/// Warns about an animated layer that has more images than any cycle (one pass of the animation) has frames.
pub fn check_layer_lengths(
    theme: &Theme,
    possible_vars: &[ThemeVars],
    diagnostics: &mut Diagnostics,
) {
    for element in &theme.elements {
        let ElementContent::Images(images, _) = &element.content else { continue };
        let image_count = images.len();
        let mut visible_cases =
            possible_vars.iter().filter(|vars| element.condition.matches(vars)).peekable();
        if image_count <= 1 || visible_cases.peek().is_none() {
            continue;
        }
        if visible_cases
            .all(|vars| theme.playlist.cycle(*vars).take(image_count).count() < image_count)
        {
            let problem = Problem::new(
                format!(
                    "some of these {image_count} images are never shown, because no cycle has that many frames"
                ),
                "a layer advances by one image per frame: add more frames, or remove all frames",
            );
            diagnostics.add(&element.location, Severity::Warning, problem);
        }
    }
}
