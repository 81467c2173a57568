//! Prints messages without panicking when the output is closed.

use std::io::{self, Write};

use anyhow::Result;

/// Prints a line to standard error. A write error is ignored, because there is nowhere to report it.
pub fn print_stderr(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Returns text such as "1 frame" or "2 frames".
pub fn format_count(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn print_stdout(line: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}
