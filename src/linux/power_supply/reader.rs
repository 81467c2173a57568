//! The supplies of one source over the time of a run, with a log of their changes.

use std::time::Duration;

use super::{
    snapshot::{History, Survey},
    source::{Depth, Source},
};
use crate::engine::supply_settings::Overrides;

#[derive(Debug)]
pub struct Gauge {
    pub source: Source,
    overrides: Overrides,
    pub history: History,
    logged_line: String,
    logged_problems: Vec<String>,
}

impl Gauge {
    pub fn new(source: Source, overrides: Overrides) -> Self {
        Self {
            source,
            overrides,
            history: History::default(),
            logged_line: String::new(),
            logged_problems: Vec::new(),
        }
    }

    /// Supplies come and go, so each survey looks for them afresh.
    pub fn survey(&mut self, depth: Depth, now: Duration) -> Survey {
        let (supplies, problem) = match self.source.read(&self.overrides, depth) {
            Ok(supplies) => (supplies, None),
            Err(fault) => (Vec::new(), Some(fault.one_line())),
        };
        let mut survey = Survey::judge(supplies, &self.overrides, &mut self.history, now);
        survey.problems.extend(problem);
        survey
    }

    pub fn survey_and_log(&mut self, now: Duration) -> Survey {
        let survey = self.survey(Depth::ToJudge, now);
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
