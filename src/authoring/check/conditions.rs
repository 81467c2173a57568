//! A theme's conditions, tried in every situation that a battery can be in.

use crate::engine::{
    charger::{BatteryState, Condition, Language, Level, Predicate, Speed, ThemeVars},
    diagnostic::{Diagnostics, Location, Problem, Severity},
    theme::{
        Theme, ThemeImage,
        spec::{ElementContent, Placement, ThemeSpec},
    },
};

fn conditions(description: &ThemeSpec) -> impl Iterator<Item = (&Condition, &Location)> {
    let frames = description.frames.iter().map(|line| (&line.frame.condition, &line.location));
    frames.chain(description.elements.iter().map(|element| (&element.condition, &element.location)))
}

/// All that the description can tell apart. The most usual come first, and no value is known.
pub fn of(description: &ThemeSpec) -> Vec<ThemeVars> {
    let tests = || conditions(description).flat_map(|(condition, _)| condition.predicates());
    let (mut speeds, mut boots, mut languages) =
        (vec![None], vec![true], vec![Language::default()]);
    for test in tests() {
        match *test {
            Predicate::Speed(speed) if !speeds.contains(&Some(speed)) => speeds.push(Some(speed)),
            Predicate::CanBoot => boots = vec![true, false],
            Predicate::Language(language) if !languages.contains(&language) => {
                languages.push(language)
            }
            _ => {}
        }
    }
    let mut all = Vec::new();
    for state in BatteryState::ALL {
        for level in (0..=100).map(Level::clamped) {
            all.push(ThemeVars { level, percent: level, state, ..ThemeVars::default() });
        }
    }
    let all = varied(&all, &speeds, |facts, speed| ThemeVars { speed, ..facts });
    let all = varied(&all, &boots, |facts, can_boot| ThemeVars { can_boot, ..facts });
    let mut all = varied(&all, &languages, |facts, language| ThemeVars { language, ..facts });
    all.retain(is_possible);
    all
}

fn varied<T: Copy>(
    all: &[ThemeVars],
    values: &[T],
    with: fn(ThemeVars, T) -> ThemeVars,
) -> Vec<ThemeVars> {
    values.iter().flat_map(|value| all.iter().map(move |facts| with(*facts, *value))).collect()
}

fn is_possible(facts: &ThemeVars) -> bool {
    let is_full = facts.level == Level::FULL;
    let fits_state = match facts.state {
        BatteryState::Unplugged => facts.speed.is_none(),
        BatteryState::Full => is_full,
        _ => !is_full,
    };
    fits_state && (facts.can_boot || !is_full)
}

pub fn check_conditions(
    description: &ThemeSpec,
    situations: &[ThemeVars],
    report: &mut Diagnostics,
) {
    for (condition, place) in conditions(description) {
        if !situations.iter().any(|facts| condition.matches(facts)) {
            let help = "all terms must hold at once: write `a|b` for either. Level 100 is `full`, \
                        and `unplugged` has no speed";
            report.add(place, Severity::Error, Problem::new("this condition can never hold", help));
        }
    }
}

pub fn check_screens(theme: &Theme, situations: &[ThemeVars], report: &mut Diagnostics) {
    let empty_in = |state| {
        let all = Vec::from_iter(situations.iter().filter(|facts| facts.state == state));
        let mut empty = all.iter().filter(|facts| is_empty(theme, facts));
        let first = empty.next()?;
        let name = state.name();
        Some(if empty.count() + 1 == all.len() {
            name.into()
        } else {
            format!("{name} ({})", details(first))
        })
    };
    let states = Vec::from_iter(BatteryState::ALL.into_iter().filter_map(empty_in));
    if !states.is_empty() {
        let message = format!("the screen is empty in these states: {}", states.join(", "));
        let help = "draw something with no `if`, such as the level, or add a line for each of them";
        report.add(
            &Location::file(theme.source.path()),
            Severity::Warning,
            Problem::new(message, help),
        );
    }
    check_reels(theme, situations, report);
}

/// A plain colour, an empty gauge and words that lack a value tell nothing.
fn is_empty(theme: &Theme, facts: &ThemeVars) -> bool {
    let tells = |look: &ElementContent<Vec<usize>>| match look {
        ElementContent::Images(_, Placement::At { gauge: Some(_), .. }) => {
            facts.percent > Level::EMPTY
        }
        ElementContent::Images(reel, _) => {
            reel.iter().any(|it| !matches!(theme.images[*it], ThemeImage::Solid(_)))
        }
        ElementContent::Text(line) => {
            line.template.expand(facts, &"", &mut String::new()).is_some()
        }
    };
    !theme.playlist.frames.iter().any(|frame| frame.condition.matches(facts))
        && !theme.elements.iter().any(|it| it.condition.matches(facts) && tells(&it.content))
}

fn details(facts: &ThemeVars) -> String {
    let mut parts = vec![format!("as at level {}", facts.percent)];
    parts.extend(facts.speed.map(Speed::name).map(str::to_owned));
    parts.extend((!facts.can_boot).then(|| "unable to boot".to_owned()));
    parts.extend(
        (facts.language != Language::default()).then(|| format!("in `{}`", facts.language)),
    );
    parts.join(", ")
}

fn check_reels(theme: &Theme, situations: &[ThemeVars], report: &mut Diagnostics) {
    for element in &theme.elements {
        let ElementContent::Images(reel, _) = &element.content else { continue };
        let shown =
            situations.iter().filter(|facts| reel.len() > 1 && element.condition.matches(facts));
        let mut cycles = shown.map(|facts| theme.playlist.cycle(*facts).take(reel.len()).count());
        let Some(first) = cycles.next() else { continue };
        if first < reel.len() && cycles.all(|length| length < reel.len()) {
            let fault = Problem::new(
                format!(
                    "not all of these {} pictures are shown, as no cycle has so many frames",
                    reel.len()
                ),
                "they play in step with the frames: add frames, or have none at all",
            );
            report.add(&element.location, Severity::Warning, fault);
        }
    }
}
