//! Groups the situations that look alike in the old theme and also in the new one. One of each group is compared.

use foldhash::HashMap;

use super::{hashing::hash_of, parts::ComparedTheme, scope::Scope};
use crate::authoring::situation::{Situation, Situations};

pub struct Case {
    pub example: Situation,
    /// An index into `Situations::language_groups`. The case exists in each of those languages.
    pub language_group: usize,
    pub scope: Scope,
}

/// Returns the most common cases first.
pub fn group(situations: &Situations, themes: &mut [ComparedTheme; 2]) -> Vec<Case> {
    let mut cases = Vec::new();
    let mut indexes: HashMap<u64, usize> = HashMap::default();
    for (language_group, languages) in situations.language_groups.iter().enumerate() {
        let Some(language) = languages.first() else { continue };
        for (situation, more_levels) in situations.in_language(*language) {
            let keys = themes.each_mut().map(|theme| theme.situation_key(&situation));
            // An intro's timing is reported apart from a cycle's, even if both have the same frames.
            let vars = themes[0].vars(&situation);
            let key = hash_of((language_group, keys, vars.is_intro));
            let index = *indexes.entry(key).or_insert_with(|| {
                cases.push(Case { example: situation, language_group, scope: Scope::default() });
                cases.len() - 1
            });
            cases[index].scope.add(&vars, situation.moment, more_levels);
        }
    }
    cases
}
