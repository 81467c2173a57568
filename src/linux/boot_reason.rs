//! Whether this boot is one for charging, and why.

use std::{cell::LazyCell, fmt, thread, time::Duration};

use super::{
    boot_markers::Boot,
    power_supply::{Depth, Gauge, Source, Survey},
};
use crate::{
    engine::charger::{Level, Policy},
    host::config::Settings,
};

/// How long an early boot waits for the drivers of the battery and the charger.
pub const DRIVER_WAIT: Duration = Duration::from_secs(3);
const DRIVER_POLL: Duration = Duration::from_millis(100);

pub enum Reason {
    Marker(String),
    Below(Level),
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Marker(marker) => f.write_str(marker),
            Self::Below(level) => write!(f, "hold_below_level={level}"),
        }
    }
}

pub struct Occasion {
    /// `None` for any other boot.
    pub reason: Option<Reason>,
    pub notes: Vec<String>,
}

impl Occasion {
    /// The supplies are read only if a setting goes by them.
    pub fn of_this_boot(settings: &Settings, source: &Source, patience: Duration) -> Self {
        let survey = LazyCell::new(|| first_survey(settings, source, patience));
        let is_plugged = || survey.has_charger();
        let is_below =
            |hold: &Level| is_plugged() && survey.reading.level.is_some_and(|it| it < *hold);
        let mut boot = Boot::of_this_machine();
        let reason = match boot.overruling() {
            Some(is_on) => is_on.then(|| Reason::Marker("offcharge=on".into())),
            None => (boot.find(&settings.boot_markers, &is_plugged).map(Reason::Marker))
                .or_else(|| settings.policy.hold_below_level.filter(is_below).map(Reason::Below)),
        };
        Self { reason, notes: boot.notes }
    }
}

/// A boot that bears a marker was never meant to go on, however flat the battery.
pub(super) fn policy(settings: &Settings, source: &Source) -> Policy {
    let reason = || Occasion::of_this_boot(settings, source, Duration::ZERO).reason;
    let mut policy = Policy { charge_limit: settings.policy.limit(), ..settings.policy };
    policy.hold_below_level.take_if(|_| matches!(reason(), Some(Reason::Marker(_))));
    policy
}

pub(super) fn first_survey(settings: &Settings, source: &Source, patience: Duration) -> Survey {
    let mut gauge = Gauge::new(source.clone(), settings.supplies.clone());
    let mut waited = Duration::ZERO;
    loop {
        let survey = gauge.survey(Depth::ToJudge, waited);
        if survey.is_complete() || waited >= patience {
            return survey;
        }
        thread::sleep(DRIVER_POLL);
        waited += DRIVER_POLL;
    }
}
