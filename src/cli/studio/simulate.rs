//! The `simulate` command, which runs a script on a virtual clock and checks the script's `expect` lines.

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::Result;

use super::{battery_args::BatteryArgs, input};
use crate::{
    authoring::simulator::{
        event_expectation::{EVENT_KINDS, event_kind},
        simulation::Simulation,
    },
    engine::{diagnostic::Diagnostics, theme::DEFAULT_SCREEN},
    host::config::Settings,
};

/// Run a script of key presses and battery changes on a virtual clock, and print the timeline of events
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// A file with lines such as `1500 press power` and `0..4000 expect no boot`; `-` reads standard input
    #[arg(long, value_name = "F")]
    script: Option<PathBuf>,
    /// Stop after this time [default: when nothing more will happen, or 10 minutes after the script ends]
    #[arg(long, value_name = "MS")]
    until: Option<u64>,
    /// Print only these kinds of event; omit `frame` to make the output depend less on the theme's images
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_parser = EVENT_KINDS)]
    only: Vec<String>,
    #[command(flatten)]
    battery: BatteryArgs,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let (theme, _) = input::load_theme(self.theme.as_deref(), DEFAULT_SCREEN, settings)?;
        let mut script = input::read_script(self.script.as_deref())?;
        let until = self.until.map(Duration::from_millis);
        let timeline = Simulation::new(
            &settings.into(),
            theme.playlist,
            self.battery.battery(),
            &script,
            until,
        );
        let mut out = BufWriter::new(io::stdout().lock());
        let mut print_result = Ok(());
        for (at, event) in timeline {
            let Some(line) = event.line(at) else { continue };
            let event = event.to_string();
            for expectation in &mut script.expectations {
                expectation.observe(at, &event);
            }
            let is_selected =
                self.only.is_empty() || self.only.iter().any(|kind| kind == event_kind(&event));
            if is_selected && print_result.is_ok() {
                print_result = writeln!(out, "{line}");
            }
            // After a write error, such as a closed pipe, continue only to check the script's `expect` lines.
            if print_result.is_err() && script.expectations.is_empty() {
                break;
            }
        }
        if print_result.is_ok() {
            print_result = out.flush();
        }
        let end = until.unwrap_or(Duration::MAX);
        let failures =
            script.expectations.iter().filter_map(|expectation| expectation.failure(end));
        let failures = Diagnostics(failures.collect());
        if failures.0.is_empty() { Ok(print_result?) } else { Err(failures.into()) }
    }
}
