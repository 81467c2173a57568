//! The supplies of one source over the time of a run, with a log of their changes.

use std::time::Duration;

use super::{
    snapshot::{SupplyHistory, SupplySnapshot},
    source::{AttributeSet, SupplySource},
};
use crate::engine::supply_settings::SupplySettings;

#[derive(Debug)]
pub struct SupplyReader {
    pub source: SupplySource,
    settings: SupplySettings,
    pub history: SupplyHistory,
    logged_line: String,
    logged_problems: Vec<String>,
}

impl SupplyReader {
    pub fn new(source: SupplySource, overrides: SupplySettings) -> Self {
        Self {
            source,
            settings: overrides,
            history: SupplyHistory::default(),
            logged_line: String::new(),
            logged_problems: Vec::new(),
        }
    }

    /// Supplies come and go, so each survey looks for them afresh.
    pub fn read(&mut self, depth: AttributeSet, now: Duration) -> SupplySnapshot {
        let (supplies, problem) = match self.source.read(&self.settings, depth) {
            Ok(supplies) => (supplies, None),
            Err(fault) => (Vec::new(), Some(fault.one_line())),
        };
        let mut survey = SupplySnapshot::new(supplies, &self.settings, &mut self.history, now);
        survey.problems.extend(problem);
        survey
    }

    pub fn read_and_log(&mut self, now: Duration) -> SupplySnapshot {
        let survey = self.read(AttributeSet::Required, now);
        let line = survey.log_line();
        if line != self.logged_line {
            log::info!("{line}");
        }
        let problems = survey.problems();
        for problem in problems.iter().filter(|problem| !self.logged_problems.contains(problem)) {
            log::warn!("{problem}");
        }
        self.logged_line = line;
        self.logged_problems = problems;
        survey
    }
}
