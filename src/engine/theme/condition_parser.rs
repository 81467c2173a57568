//! Reads the terms of a condition.

use crate::engine::{
    charger::{Choice, Language, Level, Speed, State, Term, Test},
    diagnostic::{Fault, excerpt, nearest},
};

const OTHERS: [(&str, Test); 3] = [
    ("slow", Test::Speed(Speed::Slow)),
    ("fast", Test::Speed(Speed::Fast)),
    ("can-boot", Test::CanBoot),
];

/// `word` is in lower case.
pub fn parse(word: &str) -> Result<Term, Fault> {
    let choice = |written: &str| {
        let name = written.strip_prefix('!');
        Ok(Choice { test: test(name.unwrap_or(written))?, is_negated: name.is_some() })
    };
    word.split('|').map(choice).collect::<Result<_, _>>().map(Term)
}

fn test(name: &str) -> Result<Test, Fault> {
    let quoted = excerpt(name);
    if name.is_empty() {
        let help = "write `a|b` and `!a` with no space in them";
        Err(Fault::new("a `|` or `!` lacks its term", help))
    } else if let Some(tag) = name.strip_prefix("lang=") {
        let fault = || {
            Fault::new(format!("`{quoted}` names no language"), "write `lang=de` or `lang=pt-BR`")
        };
        Language::of_tag(tag).map(Test::Language).ok_or_else(fault)
    } else if name.starts_with(|first: char| first.is_ascii_digit()) {
        let help = "write levels of 0 to 100, the lower first, such as `0-15`";
        levels(name).ok_or_else(|| Fault::new(format!("`{quoted}` is no range of levels"), help))
    } else {
        let known =
            || State::ALL.map(|state| (state.name(), Test::State(state))).into_iter().chain(OTHERS);
        let found = known().find(|(known, _)| *known == name);
        found
            .map(|(_, test)| test)
            .ok_or_else(|| unknown(name, &Vec::from_iter(known().map(|it| it.0))))
    }
}

fn levels(range: &str) -> Option<Test> {
    let (lowest, highest) = range.split_once('-').unwrap_or((range, range));
    let (lowest, highest): (Level, Level) = (lowest.parse().ok()?, highest.parse().ok()?);
    (lowest <= highest).then_some(Test::Levels(lowest..=highest))
}

fn unknown(name: &str, known: &[&str]) -> Fault {
    let help = match (name, nearest(name, known.iter().copied())) {
        ("and" | "or" | "not", _) => {
            "write `a b` for both, `a|b` for either and `!a` for not".to_owned()
        }
        (_, Some(meant)) if name.len() > 3 => format!("did you mean `{meant}`?"),
        _ => format!("use {}, levels such as `0-15`, or `lang=de`", known.join(", ")),
    };
    Fault::new(format!("unknown term `{}`", excerpt(name)), help)
}
