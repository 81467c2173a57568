//! Prints messages without panicking when the output is closed.

use std::io::{self, Write};

use anyhow::Result;

/// A line on standard error, where nothing can be done about a failure.
pub fn print_stderr(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

pub fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

pub fn print_stdout(line: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}
