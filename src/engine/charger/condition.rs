//! What follows a line's `if`.

use std::ops::RangeInclusive;

use super::{BatteryState, Language, Level, Speed, ThemeVars};

/// Every term must hold, so a condition with none always does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Condition(pub Vec<Term>);

/// Any one of these must hold.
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

    pub fn matches(&self, facts: &ThemeVars) -> bool {
        let holds = |choice: &Alternative| choice.predicate.matches(facts) != choice.is_negated;
        self.0.iter().all(|Term(choices)| choices.iter().any(holds))
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.0.iter().flat_map(|Term(choices)| choices).map(|choice| &choice.predicate)
    }
}

impl Predicate {
    fn matches(&self, facts: &ThemeVars) -> bool {
        match self {
            Self::State(state) => facts.state == *state,
            Self::Speed(speed) => facts.speed == Some(*speed),
            Self::Levels(levels) => levels.contains(&facts.percent),
            Self::CanBoot => facts.can_boot,
            Self::Language(language) => facts.language.matches(language),
        }
    }
}
