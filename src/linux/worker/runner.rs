//! The interface between a worker and whatever runs its jobs.

use std::{
    rc::Rc,
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

pub type Job = Box<dyn FnOnce() + Send>;

/// Runs one job at a time in the background. Tests replace the threads with runners on a virtual clock.
pub trait Runner {
    fn start(&mut self, job: Job);

    /// Waits until the last job has finished, or until `limit` has passed since it was started.
    fn wait(&self, limit: Duration);
}

/// Creates the runner for the device with the given name.
pub type NewRunner = Rc<dyn Fn(&str) -> Box<dyn Runner>>;

/// No lock here is held during a job, so a panic cannot leave its value half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
