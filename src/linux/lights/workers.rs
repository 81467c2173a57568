//! Sets the backlight and the LEDs on workers. If a driver is slow, the latest state is written when it is free.

use std::time::Duration;

use super::{backlight::Backlight, leds::Leds};
use crate::{
    engine::charger::{LedState, Level},
    linux::{
        denial_cache,
        worker::{NewRunner, Worker},
    },
};

/// The longest wait for one call to a light's driver.
const MAX_WAIT: Duration = Duration::from_secs(1);

/// Dropping this restores the backlight.
pub struct BacklightWorker {
    worker: Worker<Box<dyn Backlight>>,
    /// The state that the last job has set or is setting. `None` if it must be written again.
    is_on: Option<bool>,
    is_turning_on: bool,
}

impl BacklightWorker {
    pub fn new(backlight: Box<dyn Backlight>, new_runner: &NewRunner) -> Self {
        Self {
            worker: Worker::new(new_runner("backlight"), backlight),
            is_on: None,
            is_turning_on: false,
        }
    }

    /// Returns true once after the backlight has been turned on.
    ///
    /// This waits a moment for the driver, because the display may change only after the backlight has.
    pub fn set(&mut self, on: bool) -> bool {
        if self.is_on != Some(on) && !self.is_stuck() {
            self.is_on = Some(on);
            self.is_turning_on = on;
            if !self.worker.run(MAX_WAIT, move |backlight| backlight.set(on)) {
                denial_cache::warn_once("the backlight's driver does not answer".into());
            }
        }
        let has_turned_on = self.is_turning_on && !self.is_stuck();
        self.is_turning_on &= !has_turned_on;
        has_turned_on
    }

    /// Replaces the `brightness` setting. The next `set` applies it.
    pub fn set_on_level(&mut self, level: Level) {
        if let Some(backlight) = self.worker.state() {
            backlight.set_on_level(level);
            self.invalidate();
        }
    }

    pub fn is_stuck(&mut self) -> bool {
        self.worker.is_busy()
    }

    /// Makes the next `set` write again, because a backlight may be new or may have been reset.
    pub fn invalidate(&mut self) {
        self.is_on = None;
    }

    pub fn release(&mut self) {
        self.worker.run(MAX_WAIT, |backlight| backlight.release());
        self.invalidate();
    }
}

impl Drop for BacklightWorker {
    fn drop(&mut self) {
        self.release();
    }
}

/// Dropping this restores the LEDs.
pub struct LedWorker {
    worker: Worker<Box<dyn Leds>>,
    /// The state that the last job has set or is setting. `None` if it must be written again.
    state: Option<LedState>,
}

impl LedWorker {
    pub fn new(leds: Box<dyn Leds>, new_runner: &NewRunner) -> Self {
        Self { worker: Worker::new(new_runner("leds"), leds), state: None }
    }

    /// Does not wait. Call this again whenever a worker has finished.
    pub fn set(&mut self, state: LedState) {
        if self.state != Some(state) && self.worker.start(move |leds| leds.set(state)) {
            self.state = Some(state);
        }
    }

    /// Waits a moment for the driver. Returns false if it has not answered by then.
    pub fn set_and_wait(&mut self, state: LedState) -> bool {
        self.worker.wait(MAX_WAIT);
        self.set(state);
        self.worker.wait(MAX_WAIT)
    }

    /// Makes the next `set` write again, because an LED may be new or may have been reset.
    pub fn invalidate(&mut self) {
        self.state = None;
    }

    pub fn release(&mut self) {
        self.worker.run(MAX_WAIT, |leds| leds.release());
        self.invalidate();
    }
}

impl Drop for LedWorker {
    fn drop(&mut self) {
        self.release();
    }
}
