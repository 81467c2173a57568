//! The gauge and the means of stopping the charge, which each need to know of the other.

use std::time::Duration;

use super::{
    Mode,
    boot_reason::{self, DRIVER_TIMEOUT},
    charge_control::ChargeController,
    power_supply::{SupplyReader, SupplySource},
};
use crate::{
    engine::charger::{ChargeMode, HYSTERESIS, Level, Reading},
    host::config::Settings,
};

/// Puts back what a killed run has left, and sets no limit.
pub fn restore_charging(settings: &Settings) {
    let mut charging = ChargeController::new(Mode::Real);
    if settings.policy.effective_charge_limit().is_some() {
        let survey =
            boot_reason::wait_for_supplies(settings, &SupplySource::new(None), DRIVER_TIMEOUT);
        charging.set_batteries(survey.battery_folders());
    }
}

pub struct Battery {
    reader: SupplyReader,
    pub charge_controller: ChargeController,
    limit: Option<Level>,
}

impl Battery {
    pub fn new(source: SupplySource, settings: &Settings, mode: Mode) -> Self {
        Self {
            reader: SupplyReader::new(source, settings.supplies.clone()),
            charge_controller: ChargeController::new(mode),
            limit: settings.policy.effective_charge_limit(),
        }
    }

    pub fn read(&mut self, now: Duration) -> Reading {
        let mut survey = self.reader.read_and_log(now);
        if self.limit.is_some() && self.charge_controller.sync(survey.battery_folders()) {
            self.update_reader_limit();
            survey = self.reader.read_and_log(now);
        }
        let may_sink_to = self.reader.history.limit.map(|limit| limit.minus(HYSTERESIS));
        if may_sink_to.is_some_and(|lowest| survey.reading.level >= Some(lowest)) {
            self.reader.history.reset_level_drop();
        }
        Reading { charge_control: self.charge_controller.kind(), ..survey.reading }
    }

    pub fn set_charge_mode(&mut self, flow: ChargeMode) {
        self.charge_controller.set(flow);
        self.update_reader_limit();
    }

    pub fn disable_charge_control(&mut self) {
        self.charge_controller
            .disable_active("it cuts the input, upsets the level, or does not stop the charge");
        self.update_reader_limit();
    }

    /// So that the time to full is the time to the limit.
    fn update_reader_limit(&mut self) {
        self.reader.history.limit = self.limit.filter(|_| self.charge_controller.kind().is_some());
    }
}
