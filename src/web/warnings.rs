//! Collects the warnings and other messages that a task logs, so that the page can show them.

use std::cell::RefCell;

use log::{LevelFilter, Log, Metadata, Record};

use super::remedies;

thread_local! {
    /// This is `None` while nobody collects warnings.
    static WARNINGS: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

/// Runs `task`, and returns its result and the warnings that it has logged.
pub fn collect<T>(task: impl FnOnce() -> T) -> (T, Vec<String>) {
    let _ = log::set_logger(&Collector);
    log::set_max_level(LevelFilter::Info);
    WARNINGS.set(Some(Vec::new()));
    let result = task();
    (result, WARNINGS.take().unwrap_or_default())
}

struct Collector;

impl Log for Collector {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        WARNINGS.with_borrow_mut(|warnings| {
            if let Some(warnings) = warnings
                && self.enabled(record.metadata())
            {
                warnings.push(remedies::for_page(&record.args().to_string()));
            }
        });
    }

    fn flush(&self) {}
}
