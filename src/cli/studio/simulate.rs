use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::Result;

use super::{battery_args::BatteryArgs, input};
use crate::{
    authoring::simulator::{
        expectation::{KINDS, kind_of},
        simulation::Simulation,
    },
    engine::{diagnostic::Diagnostics, theme::DEFAULT_SCREEN},
    host::config::Settings,
};

/// Print the timeline of a script of keys and battery changes, on a virtual clock
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// Lines such as `1500 press power` and `0..4000 expect no boot`; `-` reads standard input
    #[arg(long, value_name = "F")]
    script: Option<PathBuf>,
    /// Stop after this time [default: when nothing more will happen, or 10 minutes past the script]
    #[arg(long, value_name = "MS")]
    until: Option<u64>,
    /// Print only these kinds of line; without `frame`, new art changes less
    #[arg(long, value_name = "KIND,...", value_delimiter = ',', value_parser = KINDS)]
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
        let mut printed = Ok(());
        for (at, event) in timeline {
            let Some(line) = event.line(at) else { continue };
            let event = event.to_string();
            script.expectations.iter_mut().for_each(|expectation| expectation.observe(at, &event));
            if self.only.is_empty() || self.only.iter().any(|kind| kind == kind_of(&event)) {
                printed = printed.and_then(|()| writeln!(out, "{line}"));
            }
            // A verdict stands even if no one reads to the end.
            if printed.is_err() && script.expectations.is_empty() {
                break;
            }
        }
        let printed = printed.and_then(|()| out.flush());
        let failures =
            script.expectations.iter().filter_map(|it| it.failure(until.unwrap_or(Duration::MAX)));
        let failures = Diagnostics(failures.collect());
        if failures.0.is_empty() { Ok(printed?) } else { Err(failures.into()) }
    }
}
