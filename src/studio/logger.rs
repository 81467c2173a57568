//! Prints the warnings of the desktop commands to standard error.

use std::io::{self, Write};

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::engine::diagnostic::Escaped;

pub fn install() {
    let _ = log::set_logger(&Logger);
    log::set_max_level(LevelFilter::Warn);
}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        if self.enabled(record.metadata()) {
            let label = if record.level() == Level::Error { "error" } else { "warning" };
            let _ = writeln!(
                io::stderr(),
                "offcharge: {label}: {}",
                Escaped(&record.args().to_string())
            );
        }
    }

    fn flush(&self) {}
}
