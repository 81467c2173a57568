//! The results of a self-test, and their texts: the table, the JSON, the report and the settings file.

use std::fmt;

use serde_json::{Value, json};

use crate::{
    engine::diagnostic::Escaped,
    host::config::{SettingOrigin, Settings},
    linux::{
        bug_report::{BugReport, Section},
        status::report_contents::redact_mac_addresses,
        sysfs::Attribute,
    },
};

pub const SUSPEND_STEP: &str = "suspend";
pub const CONFIG_FIRST_LINE: &str = "# Written by `offcharge selftest`.";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Pass,
    Fail,
    Skipped,
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Skipped => "skipped",
        }
    }
}

/// The result of one step. Its detail goes into the report, so it must not name the owner's accessories.
#[derive(Clone, Debug)]
pub struct Outcome {
    verdict: Verdict,
    detail: String,
    /// The settings that the device needs, as keys and TOML values.
    settings: Vec<(&'static str, Value)>,
}

impl Outcome {
    pub fn pass(detail: &str) -> Self {
        Self { verdict: Verdict::Pass, detail: detail.into(), settings: Vec::new() }
    }

    pub fn fail(detail: &str) -> Self {
        Self { verdict: Verdict::Fail, ..Self::pass(detail) }
    }

    pub fn skipped(detail: &str) -> Self {
        Self { verdict: Verdict::Skipped, ..Self::pass(detail) }
    }

    /// `value` must be a number, a boolean, a string or a list of them. TOML writes those as JSON does.
    pub fn with_setting(mut self, key: &'static str, value: impl Into<Value>) -> Self {
        self.settings.push((key, value.into()));
        self
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}: {}", self.verdict.name(), self.detail)
    }
}

pub struct Results {
    steps: Vec<(&'static str, Outcome)>,
    finished_count: usize,
    is_unattended: bool,
    /// The keys of the settings that the owner had already set.
    given_keys: Vec<String>,
    /// The text of `status --report`, once it is known.
    pub description: Option<String>,
    pub notes: Vec<&'static str>,
    pub is_interrupted: bool,
}

impl Results {
    pub fn new(names: &[&'static str], is_unattended: bool, settings: &Settings) -> Self {
        let not_reached =
            |name: &&'static str| (*name, Outcome::skipped("the test ended before this step"));
        let mut given_keys = Vec::new();
        for setting in &settings.applied {
            if !matches!(setting.origin, SettingOrigin::Property(_)) {
                given_keys.push(setting.key.clone());
            }
        }
        Self {
            steps: names.iter().map(not_reached).collect(),
            finished_count: 0,
            is_unattended,
            given_keys,
            description: None,
            notes: Vec::new(),
            is_interrupted: false,
        }
    }

    /// Gives the next step the result that stays true if this program never runs again.
    pub fn start_step(&mut self) {
        let Some((name, outcome)) = self.steps.get_mut(self.finished_count) else { return };
        *outcome = if *name == SUSPEND_STEP {
            Outcome::fail(
                "this step started and did not finish: the device may not wake from suspend",
            )
            .with_setting("suspend", false)
        } else {
            Outcome::fail("this step started and did not finish: a driver may be stuck")
        };
    }

    pub fn finish_step(&mut self, outcome: Outcome) {
        self.stop(outcome);
        self.finished_count += 1;
    }

    /// Sets the result of the step in which the test ends.
    pub fn stop(&mut self, outcome: Outcome) {
        if let Some(step) = self.steps.get_mut(self.finished_count) {
            step.1 = outcome;
        }
    }

    pub fn has_failed(&self) -> bool {
        self.steps.iter().any(|(_, outcome)| outcome.verdict == Verdict::Fail)
    }

    /// Returns each setting that a step has found, with that step's name. A later step overrules an earlier one.
    fn settings(&self) -> Vec<(&'static str, &'static str, &Value)> {
        let mut settings = Vec::new();
        for (step, outcome) in &self.steps {
            for (key, value) in &outcome.settings {
                settings.retain(|(_, earlier, _)| earlier != key);
                settings.push((*step, *key, value));
            }
        }
        settings
    }

    pub fn to_table(&self) -> String {
        let mut text = String::new();
        for (name, Outcome { verdict, detail, .. }) in &self.steps {
            text += &format!("{name:<11}{:<9}{}\n", verdict.name(), Escaped(detail));
        }
        for note in &self.notes {
            text += &format!("\n{note}\n");
        }
        text
    }

    pub fn to_json(&self) -> Value {
        let mut steps = Vec::new();
        for (name, Outcome { verdict, detail, .. }) in &self.steps {
            steps.push(json!({"name": name, "result": verdict.name(), "detail": detail}));
        }
        let settings: Value =
            self.settings().into_iter().map(|(_, key, value)| (key, value.clone())).collect();
        json!({"steps": steps, "settings": settings, "notes": self.notes})
    }

    pub fn to_report(&self) -> String {
        let mut attributes = Vec::new();
        let mut add = |name: &str, value: String| {
            attributes.push(Attribute { name: name.into(), contents: Ok(value) });
        };
        add("unattended", self.is_unattended.to_string());
        for (name, outcome) in &self.steps {
            add(name, outcome.to_string());
        }
        for (_, key, value) in self.settings() {
            // The owner's own list may name an accessory by its serial number.
            let is_private =
                key == "ignore_supplies" && self.given_keys.iter().any(|given| given == key);
            let text = if is_private { "(withheld)".into() } else { value.to_string() };
            add(&format!("setting.{key}"), text);
        }
        if !self.notes.is_empty() {
            add("notes", self.notes.join(" "));
        }
        let section = Section { kind: "selftest".into(), name: String::new(), attributes };
        let description =
            self.description.clone().unwrap_or_else(|| BugReport(Vec::new()).to_string());
        description + &redact_mac_addresses(section.to_string())
    }

    pub fn to_config(&self) -> String {
        let mut text = format!("{CONFIG_FIRST_LINE}\n");
        let settings = self.settings();
        text += if settings.is_empty() {
            "# The steps that ran found no setting that this device needs.\n"
        } else {
            "# Put these lines into /etc/offcharge/config.toml, or on Android into /vendor/etc/offcharge.toml.\n\
             # If that file already has one of these settings, replace its line.\n"
        };
        let mut kept_keys = self.given_keys.clone();
        kept_keys.retain(|given| settings.iter().all(|(_, key, _)| key != given));
        if !kept_keys.is_empty() {
            text += &format!(
                "# The test ran with your own {}, which you should keep.\n",
                kept_keys.join(", ")
            );
        }
        for (step, key, value) in settings {
            text += &format!("{key} = {value} # from the step `{step}`\n");
        }
        text
    }
}
