//! Calls into drivers without waiting for them.
//!
//! A read or write in sysfs runs the driver's code, which can block for ever, for example on a dead I2C bus.
//! So each power supply, the charge control, the backlight and the LEDs has a [`Worker`] with its own thread.

pub mod runner;
pub mod threads;

use std::{
    sync::{Arc, Mutex},
    time::Duration,
};

pub use runner::NewRunner;
use runner::{Runner, lock};

/// Owns the state of one device. A job takes the state with it, so a device never has two jobs at once.
pub struct Worker<State> {
    runner: Box<dyn Runner>,
    state: Option<State>,
    returned: Arc<Mutex<Option<State>>>,
}

impl<State: Send + 'static> Worker<State> {
    pub fn new(runner: Box<dyn Runner>, state: State) -> Self {
        Self { runner, state: Some(state), returned: Arc::default() }
    }

    /// Returns the state, or `None` while a job is running.
    pub fn state(&mut self) -> Option<&mut State> {
        if self.state.is_none() {
            self.state = lock(&self.returned).take();
        }
        self.state.as_mut()
    }

    pub fn is_busy(&mut self) -> bool {
        self.state().is_none()
    }

    /// Starts `job`. Returns false, and does nothing, if the previous job is still running.
    pub fn start(&mut self, job: impl FnOnce(&mut State) + Send + 'static) -> bool {
        self.state();
        let Some(mut state) = self.state.take() else { return false };
        let returned = Arc::clone(&self.returned);
        self.runner.start(Box::new(move || {
            job(&mut state);
            *lock(&returned) = Some(state);
        }));
        true
    }

    /// Waits for the running job, but not after `limit` has passed since its start. So a job that is stuck
    /// causes only one wait. Returns true if no job is running any more.
    pub fn wait(&mut self, limit: Duration) -> bool {
        if self.is_busy() {
            self.runner.wait(limit);
        }
        !self.is_busy()
    }

    /// Waits for the running job, and then runs `job` and waits for it. Returns true if `job` has finished.
    pub fn run(&mut self, limit: Duration, job: impl FnOnce(&mut State) + Send + 'static) -> bool {
        self.wait(limit) && self.start(job) && self.wait(limit)
    }
}

/// Runs `call` on another thread. Returns `None` if it has not finished within `limit`.
pub fn call_with_timeout<T: Send + 'static>(
    limit: Duration,
    call: impl FnOnce() -> T + Send + 'static,
) -> Option<T> {
    let mut worker = Worker::new(threads::new_runner(""), None);
    worker.run(limit, |result| *result = Some(call()));
    worker.state()?.take()
}
