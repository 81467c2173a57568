//! The `if` condition at the end of a line in `animation.txt`, and its evaluation.

use std::ops::RangeInclusive;

use super::{BatteryState, Language, Level, Speed, ThemeVars};

/// A condition is true if all of its terms are true. A condition with no terms is always true.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Condition(pub Vec<Term>);

/// A term such as `cold|warm`. It is true if at least one of its alternatives is true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term(pub Vec<Alternative>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    pub predicate: Predicate,
    pub is_negated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Predicate {
    State(BatteryState),
    Speed(Speed),
    Levels(RangeInclusive<Level>),
    CanBoot,
    Language(Language),
}

impl Condition {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn matches(&self, vars: &ThemeVars) -> bool {
        let is_true = |alternative: &Alternative| {
            alternative.predicate.matches(vars) != alternative.is_negated
        };
        self.0.iter().all(|Term(alternatives)| alternatives.iter().any(is_true))
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.0
            .iter()
            .flat_map(|Term(alternatives)| alternatives)
            .map(|alternative| &alternative.predicate)
    }
}

impl Predicate {
    fn matches(&self, vars: &ThemeVars) -> bool {
        match self {
            Self::State(state) => vars.state == *state,
            Self::Speed(speed) => vars.speed == Some(*speed),
            Self::Levels(levels) => levels.contains(&vars.percent),
            Self::CanBoot => vars.can_boot,
            Self::Language(language) => vars.language.matches(language),
        }
    }
}
