//! Finding and reading the power supplies.

mod details;
mod supply;
mod survey;

use std::path::PathBuf;

pub use details::{Details, to_json};
pub use survey::Survey;

use crate::charger::{Level, Reading, Status};

pub const SYSFS: &str = "/sys/class/power_supply";

/// What a board's settings say about its supplies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Overrides {
    pub battery: Option<String>,
    pub ignored: Vec<String>,
    pub fake_level: Option<Level>,
}

impl Overrides {
    pub fn faked(&self, real: Reading) -> Reading {
        let Some(level) = self.fake_level else { return real };
        let status = if level == Level::FULL { Status::Full } else { Status::Charging };
        Reading { level: Some(level), status, plugged: Some(true), ..real }
    }
}

/// The supplies of one folder, with a log of their changes.
#[derive(Debug)]
pub struct Gauge {
    pub folder: PathBuf,
    overrides: Overrides,
    logged_line: String,
    logged_problems: Vec<String>,
}

impl Gauge {
    pub fn new(folder: Option<PathBuf>, overrides: Overrides) -> Self {
        let folder = folder.unwrap_or_else(|| SYSFS.into());
        Self { folder, overrides, logged_line: String::new(), logged_problems: Vec::new() }
    }

    /// Supplies come and go, so each survey looks for them afresh.
    pub fn survey(&self) -> Survey {
        Survey::take(&self.folder, &self.overrides)
    }

    pub fn survey_and_log(&mut self) -> Survey {
        let survey = self.survey();
        let line = survey.log_line();
        if line != self.logged_line {
            log::info!("{line}");
        }
        let problems = survey.problems();
        for problem in problems.iter().filter(|problem| !self.logged_problems.contains(problem)) {
            log::warn!("{problem}");
        }
        (self.logged_line, self.logged_problems) = (line, problems);
        survey
    }
}
