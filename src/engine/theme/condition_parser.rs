//! Parses one term of an `if` condition in `animation.txt`, such as `!cold|0-15`.

use crate::engine::{
    charger::{Alternative, BatteryState, Language, Level, Predicate, SpecialPicture, Speed, Term},
    diagnostic::{Problem, closest_match, excerpt},
};

/// The keywords that a term may use in addition to the names of the battery states and special screens.
const OTHER_KEYWORDS: [(&str, Predicate); 6] = [
    ("slow", Predicate::Speed(Speed::Slow)),
    ("fast", Predicate::Speed(Speed::Fast)),
    ("can-boot", Predicate::CanBoot),
    ("at-limit", Predicate::AtLimit),
    ("intro", Predicate::Intro),
    ("held", Predicate::Held),
];

/// `token` must already be in lower case.
pub fn parse_term(token: &str) -> Result<Term, Problem> {
    let mut alternatives = Vec::new();
    for text in token.split('|') {
        let predicate = parse_predicate(text.strip_prefix('!').unwrap_or(text))?;
        alternatives.push(Alternative { predicate, is_negated: text.starts_with('!') });
    }
    Ok(Term(alternatives))
}

fn parse_predicate(text: &str) -> Result<Predicate, Problem> {
    let quoted = excerpt(text);
    if text.is_empty() {
        let help = "write `a|b` and `!a` with no space in them";
        return Err(Problem::new("a term is missing next to `|` or `!`", help));
    }
    if let Some(tag) = text.strip_prefix("lang=") {
        let Some(language) = Language::from_tag(tag) else {
            let message = format!("`{quoted}` has no valid language tag");
            return Err(Problem::new(message, "write `lang=de` or `lang=pt-BR`"));
        };
        return Ok(Predicate::Language(language));
    }
    if text.starts_with(|first: char| first.is_ascii_digit()) {
        let help = "write levels of 0 to 100, the lower first, such as `0-15`";
        return parse_level_range(text)
            .ok_or_else(|| Problem::new(format!("`{quoted}` is not a range of levels"), help));
    }
    let states = BatteryState::ALL.map(|state| (state.name(), Predicate::State(state)));
    let screens = SpecialPicture::ALL.map(|picture| (picture.term(), Predicate::Special(picture)));
    let mut keywords = Vec::new();
    for (keyword, predicate) in states.into_iter().chain(OTHER_KEYWORDS).chain(screens) {
        if keyword == text {
            return Ok(predicate);
        }
        keywords.push(keyword);
    }
    Err(unknown_term_problem(text, &keywords))
}

fn parse_level_range(text: &str) -> Option<Predicate> {
    let (min, max) = text.split_once('-').unwrap_or((text, text));
    let min: Level = min.parse().ok()?;
    let max: Level = max.parse().ok()?;
    if min <= max { Some(Predicate::Levels(min..=max)) } else { None }
}

fn unknown_term_problem(text: &str, keywords: &[&str]) -> Problem {
    let help = if matches!(text, "and" | "or" | "not") {
        "write `a b` for \"a and b\", `a|b` for \"a or b\", and `!a` for \"not a\"".to_owned()
    } else if ["width=", "align=", "of="].iter().any(|option| text.starts_with(option)) {
        "put options before `if`".to_owned()
    } else if let Some(closest) = closest_match(text, keywords.iter().copied())
        && text.len() > 3
    {
        format!("did you mean `{closest}`?")
    } else {
        format!("use {}, levels such as `0-15`, or `lang=de`", keywords.join(", "))
    };
    Problem::new(format!("unknown term `{}`", excerpt(text)), help)
}
