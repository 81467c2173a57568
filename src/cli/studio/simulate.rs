//! The `simulate` command, which runs scripts on a virtual clock and checks their `expect` lines.

use std::{
    io::{self, BufWriter, Write},
    ops::ControlFlow,
    path::PathBuf,
    process::ExitCode,
    time::Duration,
};

use anyhow::Result;

use super::{battery_args::BatteryArgs, input, test_suite::TestSuite};
use crate::{
    authoring::{
        SimSettings,
        simulator::{
            event_expectation::{EVENT_KINDS, event_kind},
            script_run,
        },
    },
    cli::output::print_stderr,
    engine::{charger::TimelineEvent, diagnostic::Diagnostics, theme::DEFAULT_SCREEN},
    host::config::Settings,
};

/// Run a script of key presses and battery changes on a virtual clock and print the timeline, or run a test suite
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder, zip or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// A file with lines such as `1.5s tap power` and `0..4s expect no boot`; `-` reads standard input.
    /// Repeat it, or name a folder of *.script files, to run a test suite
    #[arg(long, value_name = "F|DIR")]
    script: Vec<PathBuf>,
    /// Run the scripts as a test suite, and write the results to this file as JUnit XML
    #[arg(long, value_name = "FILE", requires = "script")]
    junit: Option<PathBuf>,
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
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let until = self.until.map(Duration::from_millis);
        if self.script.len() > 1
            || self.junit.is_some()
            || self.script.iter().any(|path| path.is_dir())
        {
            let suite = TestSuite::new(self.theme, settings, self.battery.battery(), until);
            return suite.run(&self.script, self.junit.as_deref());
        }
        self.print_timeline(settings, until)?;
        Ok(ExitCode::SUCCESS)
    }

    fn print_timeline(&self, settings: &Settings, until: Option<Duration>) -> Result<()> {
        let (script, settings) =
            input::read_script(self.script.first().map(PathBuf::as_path), settings)?;
        let (theme, _) = input::load_theme(self.theme.as_deref(), DEFAULT_SCREEN, &settings)?;
        let settings = SimSettings::from(&settings);
        let mut renderer = settings.renderer(theme, DEFAULT_SCREEN);
        let mut out = BufWriter::new(io::stdout().lock());
        let mut print_result = Ok(());
        let mut print = |at, event: TimelineEvent| {
            if let Some(line) = event.line(at)
                && self.is_selected(event)
                && print_result.is_ok()
            {
                print_result = writeln!(out, "{line}");
            }
            if print_result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let battery = self.battery.battery();
        let result = script_run::run(script, &settings, &mut renderer, battery, until, &mut print)?;
        if print_result.is_ok() {
            print_result = out.flush();
        }
        for warning in result.unreached {
            print_stderr(warning);
        }
        // A failed expectation matters more than a write error, such as a closed pipe.
        if result.failures.is_empty() {
            Ok(print_result?)
        } else {
            Err(Diagnostics(result.failures).into())
        }
    }

    fn is_selected(&self, event: TimelineEvent) -> bool {
        self.only.is_empty() || self.only.iter().any(|kind| kind == event_kind(&event.to_string()))
    }
}
