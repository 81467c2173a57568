//! The `if` condition at the end of a line in `animation.txt`, and its evaluation.

use std::ops::RangeInclusive;

use super::{BatteryState, Language, Level, SpecialPicture, Speed, ThemeVars};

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
    AtLimit,
    Special(SpecialPicture),
    Intro,
    Held,
}

impl Condition {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Returns true if a line with this condition is drawn. A special screen has only the lines that name it.
    pub fn matches(&self, vars: &ThemeVars) -> bool {
        vars.special.is_none_or(|picture| self.names(&Predicate::Special(picture)))
            && self.is_true(vars)
    }

    pub fn is_true(&self, vars: &ThemeVars) -> bool {
        let is_true = |alternative: &Alternative| {
            alternative.predicate.matches(vars) != alternative.is_negated
        };
        self.0.iter().all(|Term(alternatives)| alternatives.iter().any(is_true))
    }

    /// Returns true if the condition has `predicate` without a `!` before it.
    pub fn names(&self, predicate: &Predicate) -> bool {
        self.alternatives()
            .any(|alternative| !alternative.is_negated && alternative.predicate == *predicate)
    }

    pub fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.alternatives().map(|alternative| &alternative.predicate)
    }

    fn alternatives(&self) -> impl Iterator<Item = &Alternative> {
        self.0.iter().flat_map(|Term(alternatives)| alternatives)
    }
}

impl Predicate {
    fn matches(&self, vars: &ThemeVars) -> bool {
        match self {
            Self::State(state) => vars.state == *state,
            Self::Speed(speed) => vars.speed == Some(*speed),
            Self::Levels(levels) => !vars.is_level_unknown && levels.contains(&vars.percent),
            Self::CanBoot => vars.can_boot,
            Self::Language(language) => vars.language.matches(language),
            Self::AtLimit => vars.is_at_limit(),
            Self::Special(picture) => vars.special == Some(*picture),
            Self::Intro => vars.is_intro,
            Self::Held => vars.motion.is_held,
        }
    }
}
