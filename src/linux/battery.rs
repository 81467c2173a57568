//! The gauge and the means of stopping the charge, which each need to know of the other.

use std::time::Duration;

use super::{
    Mode,
    boot_reason::{self, DRIVER_WAIT},
    charge_control::Charging,
    power_supply::{Gauge, Source},
};
use crate::{
    engine::charger::{BAND, Flow, Level, Reading},
    host::config::Settings,
};

/// Puts back what a killed run has left, and sets no limit.
pub fn restore_charging(settings: &Settings) {
    let mut charging = Charging::new(Mode::Real);
    if settings.policy.limit().is_some() {
        let survey = boot_reason::first_survey(settings, &Source::new(None), DRIVER_WAIT);
        charging.adopt(survey.battery_folders());
    }
}

pub struct Limiter {
    gauge: Gauge,
    pub charging: Charging,
    limit: Option<Level>,
}

impl Limiter {
    pub fn new(source: Source, settings: &Settings, mode: Mode) -> Self {
        Self {
            gauge: Gauge::new(source, settings.supplies.clone()),
            charging: Charging::new(mode),
            limit: settings.policy.limit(),
        }
    }

    pub fn read(&mut self, now: Duration) -> Reading {
        let mut survey = self.gauge.survey_and_log(now);
        if self.limit.is_some() && self.charging.follow(survey.battery_folders()) {
            self.tell_gauge();
            survey = self.gauge.survey_and_log(now);
        }
        let may_sink_to = self.gauge.history.limit.map(|limit| limit.minus(BAND));
        if may_sink_to.is_some_and(|lowest| survey.reading.level >= Some(lowest)) {
            self.gauge.history.forget_fall();
        }
        Reading { control: self.charging.control(), ..survey.reading }
    }

    pub fn set(&mut self, flow: Flow) {
        self.charging.set(flow);
        self.tell_gauge();
    }

    pub fn give_up_means(&mut self) {
        self.charging.give_up("it cuts the input, upsets the level, or does not stop the charge");
        self.tell_gauge();
    }

    /// So that the time to full is the time to the limit.
    fn tell_gauge(&mut self) {
        self.gauge.history.limit = self.limit.filter(|_| self.charging.control().is_some());
    }
}
