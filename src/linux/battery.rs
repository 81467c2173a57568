//! Combines battery readings with the charge control, because each depends on the state of the other.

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

/// Restores the charge control attributes that a killed run left changed. It does not apply a charge limit.
pub fn restore_charging(settings: &Settings) {
    let mut writer = SysfsChargeWriter::new();
    if settings.policy.effective_charge_limit().is_some() {
        let snapshot =
            boot_reason::wait_for_supplies(settings, &SupplySource::new(None), DRIVER_TIMEOUT);
        writer.enable_charging(&snapshot.battery_folders());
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
        let mut snapshot = self.reader.read_and_log(now);
        if self.limit.is_some() && self.charge_controller.sync(snapshot.battery_folders()) {
            self.update_reader_limit();
            snapshot = self.reader.read_and_log(now);
        }
        // While charging is stopped at the charge limit, the level may fall by `HYSTERESIS` percentage
        // points. That drop does not mean that the device was unplugged.
        if let Some(limit) = self.reader.history.charge_limit
            && snapshot.reading.level >= Some(limit.minus(HYSTERESIS))
        {
            self.reader.history.reset_level_drop();
        }
        Reading { charge_control: self.charge_controller.kind(), ..snapshot.reading }
    }

    pub fn set_charge_mode(&mut self, mode: ChargeMode) {
        self.charge_controller.set_mode(mode);
        self.update_reader_limit();
    }

    /// Switches to the next charge control, which starts in the mode `Unlimited`.
    pub fn disable_charge_control(&mut self) {
        self.charge_controller.set_mode(ChargeMode::Unlimited);
        self.charge_controller.disable_active(
            "it cuts the input power, distorts the battery level, or does not stop charging",
        );
        self.update_reader_limit();
    }

    /// Returns true if the charge limit needs polling and no alarm can wake the device. A suspended device
    /// would then charge past the limit, or never resume charging.
    pub fn must_stay_awake(&self) -> bool {
        self.charge_controller.needs_polling() && wake_alarm::unsupported_reason().is_some()
    }

    /// Passes the enforced charge limit to the reader, so that "time to full" is the time to that limit.
    fn update_reader_limit(&mut self) {
        let has_charge_control = self.charge_controller.kind().is_some();
        self.reader.history.charge_limit = if has_charge_control { self.limit } else { None };
    }
}
