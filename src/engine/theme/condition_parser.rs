//! Reads the terms of a condition.

use crate::engine::{
    charger::{Alternative, BatteryState, Language, Level, Predicate, Speed, Term},
    diagnostic::{Problem, closest_match, excerpt},
};

const OTHERS: [(&str, Predicate); 3] = [
    ("slow", Predicate::Speed(Speed::Slow)),
    ("fast", Predicate::Speed(Speed::Fast)),
    ("can-boot", Predicate::CanBoot),
];

/// `word` is in lower case.
pub fn parse(word: &str) -> Result<Term, Problem> {
    let choice = |written: &str| {
        let name = written.strip_prefix('!');
        Ok(Alternative { predicate: test(name.unwrap_or(written))?, is_negated: name.is_some() })
    };
    word.split('|').map(choice).collect::<Result<_, _>>().map(Term)
}

fn test(name: &str) -> Result<Predicate, Problem> {
    let quoted = excerpt(name);
    if name.is_empty() {
        let help = "write `a|b` and `!a` with no space in them";
        Err(Problem::new("a `|` or `!` lacks its term", help))
    } else if let Some(tag) = name.strip_prefix("lang=") {
        let fault = || {
            Problem::new(format!("`{quoted}` names no language"), "write `lang=de` or `lang=pt-BR`")
        };
        Language::from_tag(tag).map(Predicate::Language).ok_or_else(fault)
    } else if name.starts_with(|first: char| first.is_ascii_digit()) {
        let help = "write levels of 0 to 100, the lower first, such as `0-15`";
        levels(name).ok_or_else(|| Problem::new(format!("`{quoted}` is no range of levels"), help))
    } else {
        let known = || {
            BatteryState::ALL
                .map(|state| (state.name(), Predicate::State(state)))
                .into_iter()
                .chain(OTHERS)
        };
        let found = known().find(|(known, _)| *known == name);
        found
            .map(|(_, test)| test)
            .ok_or_else(|| unknown(name, &Vec::from_iter(known().map(|it| it.0))))
    }
}

fn levels(range: &str) -> Option<Predicate> {
    let (lowest, highest) = range.split_once('-').unwrap_or((range, range));
    let (lowest, highest): (Level, Level) = (lowest.parse().ok()?, highest.parse().ok()?);
    (lowest <= highest).then_some(Predicate::Levels(lowest..=highest))
}

fn unknown(name: &str, known: &[&str]) -> Problem {
    let help = match (name, closest_match(name, known.iter().copied())) {
        ("and" | "or" | "not", _) => {
            "write `a b` for both, `a|b` for either and `!a` for not".to_owned()
        }
        (_, Some(meant)) if name.len() > 3 => format!("did you mean `{meant}`?"),
        _ => format!("use {}, levels such as `0-15`, or `lang=de`", known.join(", ")),
    };
    Problem::new(format!("unknown term `{}`", excerpt(name)), help)
}
