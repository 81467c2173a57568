//! A progress bar, which shows only on a terminal and leaves no trace.

#[cfg(feature = "studio")]
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

#[cfg(not(feature = "studio"))]
pub fn track<T>(_: &str, steps: impl ExactSizeIterator<Item = T>) -> impl Iterator<Item = T> {
    steps
}

#[cfg(feature = "studio")]
pub fn track<T>(
    task: &'static str,
    steps: impl ExactSizeIterator<Item = T>,
) -> impl Iterator<Item = T> {
    bar(task, steps.len()).wrap_iter(steps)
}

#[cfg(feature = "studio")]
pub fn bar(task: &'static str, steps: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {pos}/{len}");
    let bar =
        ProgressBar::new(steps as u64).with_message(task).with_finish(ProgressFinish::AndClear);
    bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
