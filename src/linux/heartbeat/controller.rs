//! Connects the state machine to the battery, the charge control and the LEDs. Nothing here waits.

use std::time::Duration;

use crate::{
    engine::charger::{Action, Charger, Event},
    linux::{battery::Battery, lights::workers::LedWorker, power::exit_log::PendingPowerOffLog},
};

/// The longest time that the first frame waits for the battery to be read with the charge limit in effect.
const MAX_START_TIME: Duration = Duration::from_secs(2);

pub struct Controller {
    pub charger: Charger,
    pub battery: Battery,
    pub leds: LedWorker,
    /// The time up to which the state machine has run.
    now: Duration,
    is_ready: bool,
    /// A boot or a power-off that the caller has not taken yet.
    exit_action: Option<Action>,
    pending_log: PendingPowerOffLog,
}

impl Controller {
    pub fn new(charger: Charger, battery: Battery, leds: LedWorker) -> Self {
        let pending_log = PendingPowerOffLog::default();
        Self {
            charger,
            battery,
            leds,
            now: Duration::ZERO,
            is_ready: false,
            exit_action: None,
            pending_log,
        }
    }

    /// Handles an event that happened at `at`, after the timers that were due before it. So a key press has
    /// its true length, even if the loop was late in reading it.
    pub fn handle(&mut self, event: Event, at: Duration) {
        self.run_until(at);
        self.charger.handle(event, self.now);
    }

    /// Does all work that is due. Returns a boot or a power-off if one is requested.
    pub fn poll(&mut self, now: Duration) -> Option<Action> {
        self.run_until(now);
        self.exit_action.take()
    }

    /// Returns when to poll again, if no event arrives and no worker finishes before then.
    pub fn deadline(&self) -> Duration {
        if self.exit_action.is_some() {
            return self.now;
        }
        self.charger.deadline().min(self.battery.deadline(self.now).unwrap_or(Duration::MAX))
    }

    /// Returns true once there is a first reading, and every supply has answered or `MAX_START_TIME` has passed.
    pub fn is_ready(&self) -> bool {
        self.is_ready
    }

    fn run_until(&mut self, until: Duration) {
        self.now = self.now.max(until);
        let now = self.now;
        while self.exit_action.is_none() {
            match self.charger.poll(now) {
                Some(Action::ReadBattery) => self.battery.request_reading(),
                Some(Action::DisableChargeControl) => self.battery.disable_charge_control(),
                Some(exit_action) => self.exit_action = Some(exit_action),
                None => {
                    self.battery.set_charge_mode(self.charger.charge_mode());
                    let Some(reading) = self.battery.poll(now) else { break };
                    self.charger.handle(Event::Reading(reading), now);
                }
            }
        }
        let has_reading = self.charger.outputs().battery_state.is_some();
        self.is_ready |=
            has_reading && (self.battery.idle_since().is_some() || now >= MAX_START_TIME);
        if self.is_ready && self.exit_action.is_none() {
            self.pending_log.update(
                self.charger.pending_power_off(),
                self.battery.last_reading(),
                now,
            );
            self.leds.set(self.charger.outputs().led);
        }
    }
}
