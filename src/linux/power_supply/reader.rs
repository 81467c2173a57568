//! Reads the power supplies repeatedly, keeps the history between readings, and logs changes.

use std::time::Duration;

use super::{
    snapshot::{SupplyHistory, SupplySnapshot},
    sysfs_source::{AttributeSet, SupplySource},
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
    pub fn new(source: SupplySource, settings: SupplySettings) -> Self {
        Self {
            source,
            settings,
            history: SupplyHistory::default(),
            logged_line: String::new(),
            logged_problems: Vec::new(),
        }
    }

    /// Takes a snapshot. The power supplies are listed each time, because they can appear and disappear.
    pub fn read(&mut self, attribute_set: AttributeSet, now: Duration) -> SupplySnapshot {
        let (supplies, problem) = match self.source.read(&self.settings, attribute_set) {
            Ok(supplies) => (supplies, None),
            Err(diagnostic) => (Vec::new(), Some(diagnostic.one_line())),
        };
        let mut snapshot = SupplySnapshot::new(supplies, &self.settings, &mut self.history, now);
        if let Some(problem) = problem {
            snapshot.problems.push(problem);
        }
        snapshot
    }

    /// Takes a snapshot, logs the battery's values if they changed, and logs each new problem.
    pub fn read_and_log(&mut self, now: Duration) -> SupplySnapshot {
        let snapshot = self.read(AttributeSet::Required, now);
        let line = snapshot.log_line();
        if line != self.logged_line {
            log::info!("{line}");
        }
        let problems = snapshot.problems();
        for problem in &problems {
            if !self.logged_problems.contains(problem) {
                log::warn!("{problem}");
            }
        }
        self.logged_line = line;
        self.logged_problems = problems;
        snapshot
    }
}
