//! The gauge and the means of stopping the charge, which each need to know of the other.

use std::time::Duration;

use super::{
    boot_reason::{self, DRIVER_TIMEOUT},
    charge_control::{ChargeController, ChargeWriter, SysfsChargeWriter},
    power::wake_alarm,
    power_supply::{SupplyReader, SupplySource},
};
use crate::{
    engine::charger::{ChargeMode, HYSTERESIS, Level, Reading},
    host::config::Settings,
};

/// Puts back what a killed run has left, and sets no limit.
pub fn restore_charging(settings: &Settings) {
    let mut writer = SysfsChargeWriter::new();
    if settings.policy.effective_charge_limit().is_some() {
        let survey =
            boot_reason::wait_for_supplies(settings, &SupplySource::new(None), DRIVER_TIMEOUT);
        writer.enable_charging(&survey.battery_folders());
    }
}

pub struct Battery {
    reader: SupplyReader,
    pub charge_controller: ChargeController,
    limit: Option<Level>,
}

impl Battery {
    pub fn new(source: SupplySource, settings: &Settings, writer: Box<dyn ChargeWriter>) -> Self {
        Self {
            reader: SupplyReader::new(source, settings.supplies.clone()),
            charge_controller: ChargeController::new(writer),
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

    /// Without a wake alarm, a suspended device would miss the limit, or never resume charging.
    pub fn must_stay_awake(&self) -> bool {
        self.charge_controller.needs_polling() && wake_alarm::unsupported_reason().is_some()
    }

    /// So that the time to full is the time to the limit.
    fn update_reader_limit(&mut self) {
        self.reader.history.limit = self.limit.filter(|_| self.charge_controller.kind().is_some());
    }
}
