//! What follows a line's `if`.

use std::ops::RangeInclusive;

use super::{Facts, Language, Level, Speed, State};

/// Every term must hold, so a condition with none always does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Condition(pub Vec<Term>);

/// Any one of these must hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term(pub Vec<Choice>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub test: Test,
    pub is_negated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    State(State),
    Speed(Speed),
    Levels(RangeInclusive<Level>),
    CanBoot,
    Language(Language),
}

impl Condition {
    pub fn is_none(&self) -> bool {
        self.0.is_empty()
    }

    pub fn holds(&self, facts: &Facts) -> bool {
        let holds = |choice: &Choice| choice.test.passes(facts) != choice.is_negated;
        self.0.iter().all(|Term(choices)| choices.iter().any(holds))
    }

    #[cfg(feature = "workbench")]
    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.0.iter().flat_map(|Term(choices)| choices).map(|choice| &choice.test)
    }
}

impl Test {
    fn passes(&self, facts: &Facts) -> bool {
        match self {
            Self::State(state) => facts.state == *state,
            Self::Speed(speed) => facts.speed == Some(*speed),
            Self::Levels(levels) => levels.contains(&facts.percent),
            Self::CanBoot => facts.can_boot,
            Self::Language(language) => facts.language.is_kind_of(language),
        }
    }
}
