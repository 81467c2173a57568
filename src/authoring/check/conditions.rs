//! A theme's conditions, tried in every situation that a battery can be in.

use crate::engine::{
    charger::{Condition, Facts, Language, Level, Speed, State, Test},
    diagnostic::{Fault, Place, Report, Severity},
    theme::{
        Image, Theme,
        spec::{Description, Look, Placing},
    },
};

fn conditions(description: &Description) -> impl Iterator<Item = (&Condition, &Place)> {
    let frames = description.frames.iter().map(|line| (&line.frame.condition, &line.place));
    frames.chain(description.elements.iter().map(|element| (&element.condition, &element.place)))
}

/// All that the description can tell apart. The most usual come first, and no value is known.
pub fn of(description: &Description) -> Vec<Facts> {
    let tests = || conditions(description).flat_map(|(condition, _)| condition.tests());
    let (mut speeds, mut boots, mut languages) =
        (vec![None], vec![true], vec![Language::default()]);
    for test in tests() {
        match *test {
            Test::Speed(speed) if !speeds.contains(&Some(speed)) => speeds.push(Some(speed)),
            Test::CanBoot => boots = vec![true, false],
            Test::Language(language) if !languages.contains(&language) => languages.push(language),
            _ => {}
        }
    }
    let mut all = Vec::new();
    for state in State::ALL {
        for level in (0..=100).map(Level::clamped) {
            all.push(Facts { level, percent: level, state, ..Facts::default() });
        }
    }
    let all = varied(&all, &speeds, |facts, speed| Facts { speed, ..facts });
    let all = varied(&all, &boots, |facts, can_boot| Facts { can_boot, ..facts });
    let mut all = varied(&all, &languages, |facts, language| Facts { language, ..facts });
    all.retain(is_possible);
    all
}

fn varied<T: Copy>(all: &[Facts], values: &[T], with: fn(Facts, T) -> Facts) -> Vec<Facts> {
    values.iter().flat_map(|value| all.iter().map(move |facts| with(*facts, *value))).collect()
}

fn is_possible(facts: &Facts) -> bool {
    let is_full = facts.level == Level::FULL;
    let fits_state = match facts.state {
        State::Unplugged => facts.speed.is_none(),
        State::Full => is_full,
        _ => !is_full,
    };
    fits_state && (facts.can_boot || !is_full)
}

pub fn check_conditions(description: &Description, situations: &[Facts], report: &mut Report) {
    for (condition, place) in conditions(description) {
        if !situations.iter().any(|facts| condition.holds(facts)) {
            let help = "all terms must hold at once: write `a|b` for either. Level 100 is `full`, \
                        and `unplugged` has no speed";
            report.add(place, Severity::Error, Fault::new("this condition can never hold", help));
        }
    }
}

pub fn check_screens(theme: &Theme, situations: &[Facts], report: &mut Report) {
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
    let states = Vec::from_iter(State::ALL.into_iter().filter_map(empty_in));
    if !states.is_empty() {
        let message = format!("the screen is empty in these states: {}", states.join(", "));
        let help = "draw something with no `if`, such as the level, or add a line for each of them";
        report.add(&Place::file(theme.source.path()), Severity::Warning, Fault::new(message, help));
    }
    check_reels(theme, situations, report);
}

/// A plain colour, an empty gauge and words that lack a value tell nothing.
fn is_empty(theme: &Theme, facts: &Facts) -> bool {
    let tells = |look: &Look<Vec<usize>>| match look {
        Look::Pictures(_, Placing::At { gauge: Some(_), .. }) => facts.percent > Level::EMPTY,
        Look::Pictures(reel, _) => {
            reel.iter().any(|it| !matches!(theme.images[*it], Image::Plain(_)))
        }
        Look::Text(line) => line.wording.write(facts, &"", &mut String::new()).is_some(),
    };
    !theme.playlist.frames.iter().any(|frame| frame.condition.holds(facts))
        && !theme.elements.iter().any(|it| it.condition.holds(facts) && tells(&it.look))
}

fn details(facts: &Facts) -> String {
    let mut parts = vec![format!("as at level {}", facts.percent)];
    parts.extend(facts.speed.map(Speed::name).map(str::to_owned));
    parts.extend((!facts.can_boot).then(|| "unable to boot".to_owned()));
    parts.extend(
        (facts.language != Language::default()).then(|| format!("in `{}`", facts.language)),
    );
    parts.join(", ")
}

fn check_reels(theme: &Theme, situations: &[Facts], report: &mut Report) {
    for element in &theme.elements {
        let Look::Pictures(reel, _) = &element.look else { continue };
        let shown =
            situations.iter().filter(|facts| reel.len() > 1 && element.condition.holds(facts));
        let mut cycles = shown.map(|facts| theme.playlist.cycle(*facts).take(reel.len()).count());
        let Some(first) = cycles.next() else { continue };
        if first < reel.len() && cycles.all(|length| length < reel.len()) {
            let fault = Fault::new(
                format!(
                    "not all of these {} pictures are shown, as no cycle has so many frames",
                    reel.len()
                ),
                "they play in step with the frames: add frames, or have none at all",
            );
            report.add(&element.place, Severity::Warning, fault);
        }
    }
}
