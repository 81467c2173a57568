use std::{
    io::{self, Write},
    process::ExitCode,
};

use crate::{board::markers, config::Settings};

/// Exit with 0 if this boot was for charging, else with 1
///
/// It goes by the markers that bootloaders leave, and prints the one that it found.
/// The `boot_markers` setting adds more.
#[derive(clap::Args)]
pub struct Args {}

impl Args {
    pub(super) fn run(self, settings: &Settings) -> ExitCode {
        let Some(marker) = markers::find(&settings.boot_markers) else { return ExitCode::FAILURE };
        let _ = writeln!(io::stdout(), "{marker}");
        ExitCode::SUCCESS
    }
}
