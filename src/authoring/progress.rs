//! Reports the progress of long tasks. The program installs a reporter, as it installs a logger for `log`.

use std::sync::OnceLock;

/// A callback that advances a task by one step. Dropping the callback ends the task.
pub type Advance = Box<dyn FnMut()>;
/// Starts a task, given its name and its number of steps.
pub type Reporter = fn(&'static str, usize) -> Advance;

static REPORTER: OnceLock<Reporter> = OnceLock::new();

/// Sets the function that shows progress. Only the first call has an effect. Until then, nothing is shown.
pub fn set_reporter(reporter: Reporter) {
    let _ = REPORTER.set(reporter);
}

pub fn start(task: &'static str, steps: usize) -> Advance {
    match REPORTER.get() {
        Some(reporter) => reporter(task, steps),
        None => Box::new(|| {}),
    }
}

/// Reports each item of `steps` as one step.
pub fn track<T>(
    task: &'static str,
    steps: impl ExactSizeIterator<Item = T>,
) -> impl Iterator<Item = T> {
    let mut advance = start(task, steps.len());
    steps.inspect(move |_| advance())
}
