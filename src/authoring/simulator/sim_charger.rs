//! The real state machine, connected to a fake battery. `simulate`, the preview and the web page all use it.

use std::time::Duration;

use super::fake_battery::FakeBattery;
use crate::engine::{
    charger::{Action, Charger, Event, Playlist, Policy, Reading, TimelineEvent},
    supply_settings::SupplySettings,
};

pub struct SimCharger {
    pub charger: Charger,
    pub battery: FakeBattery,
    supplies: SupplySettings,
}

impl SimCharger {
    pub fn new(
        policy: Policy,
        playlist: Playlist,
        battery: FakeBattery,
        supplies: SupplySettings,
    ) -> Self {
        Self { charger: Charger::new(policy, playlist), battery, supplies }
    }

    pub fn reading(&self) -> Reading {
        self.battery.read_with_limit(self.charger.charge_mode(), &self.supplies)
    }

    /// A change reaches the state machine immediately, as a uevent does on a device.
    pub fn set_battery(&mut self, battery: FakeBattery, now: Duration) {
        if battery.0 != self.battery.0 {
            self.battery = battery;
            self.read_battery(now);
        }
    }

    /// Runs the state machine until its next timeline event. Returns `None` when nothing more is due at `now`.
    pub fn next_event(&mut self, now: Duration) -> Option<TimelineEvent> {
        loop {
            if let Some(event) = self.charger.take_timeline_event() {
                return Some(event);
            }
            match self.charger.poll(now) {
                Some(Action::ReadBattery) => self.read_battery(now),
                // The fake charge control always works, and the timeline reports the other two.
                Some(Action::DisableChargeControl | Action::Boot | Action::PowerOff) => {}
                None => return self.charger.take_timeline_event(),
            }
        }
    }

    fn read_battery(&mut self, now: Duration) {
        self.charger.handle(Event::Reading(self.reading()), now);
    }
}
