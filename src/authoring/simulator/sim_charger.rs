//! Connects the charger's state machine to a fake battery, for `simulate`, the preview and the web page.

use std::time::Duration;

use super::fake_battery::FakeBattery;
use crate::engine::{
    charger::{Action, Charger, Event, Playlist, Policy, Reading, TimelineEvent},
    supply_settings::SupplySettings,
};

pub struct SimCharger {
    pub charger: Charger,
    pub battery: FakeBattery,
    supply_settings: SupplySettings,
}

impl SimCharger {
    pub fn new(
        policy: Policy,
        playlist: Playlist,
        battery: FakeBattery,
        supply_settings: SupplySettings,
    ) -> Self {
        Self { charger: Charger::new(policy, playlist), battery, supply_settings }
    }

    pub fn reading(&self) -> Reading {
        self.battery.read_with_limit(self.charger.charge_mode(), &self.supply_settings)
    }

    /// The state machine receives a change immediately, as it does after a uevent on a real device.
    pub fn set_battery(&mut self, battery: FakeBattery, now: Duration) {
        if battery.0 != self.battery.0 {
            self.battery = battery;
            self.read_battery(now);
        }
    }

    /// Runs the state machine until its next timeline event. Returns `None` if no more work is due at `now`.
    pub fn next_event(&mut self, now: Duration) -> Option<TimelineEvent> {
        loop {
            if let Some(event) = self.charger.take_timeline_event() {
                return Some(event);
            }
            match self.charger.poll(now) {
                Some(Action::ReadBattery) => self.read_battery(now),
                // The fake charge control never fails. Boot and power-off are reported as timeline events.
                Some(Action::DisableChargeControl | Action::Boot(_) | Action::PowerOff(_)) => {}
                None => return self.charger.take_timeline_event(),
            }
        }
    }

    fn read_battery(&mut self, now: Duration) {
        self.charger.handle(Event::Reading(self.reading()), now);
    }
}
