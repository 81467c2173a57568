//! The command line: a file per command.

mod android_args;
mod detect;
mod monitor;
mod output;
mod restore;
mod run;
mod settings_args;
mod status;
#[cfg(feature = "studio")]
mod studio;
#[cfg(not(feature = "studio"))]
#[path = "no_studio.rs"]
mod studio;
mod sysfs_arg;

use std::{env, io, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use output::print_stderr;
use settings_args::SettingsArgs;

use crate::{
    engine::diagnostic::{Diagnostic, Diagnostics, Escaped},
    linux::Uptime,
};

/// The screen that a switched-off phone, tablet or handheld shows while it charges
#[derive(Parser)]
#[command(name = "offcharge", version)]
#[command(
    after_help = "Started under the name `charger`, or with -c or --charger, it means `run`."
)]
struct Cli {
    #[command(flatten)]
    config: SettingsArgs,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    #[command(flatten)]
    Studio(studio::Command),
    Status(status::Args),
    Monitor(monitor::Args),
    Detect(detect::Args),
    Restore(restore::Args),
}

/// Runs the program on this process's arguments.
pub fn main() -> ExitCode {
    let uptime = Uptime::start();
    run(uptime).unwrap_or_else(|error| {
        if error.is::<Diagnostics>() || error.is::<Diagnostic>() {
            print_stderr(error);
        } else if error
            .downcast_ref::<io::Error>()
            .is_some_and(|it| it.kind() == io::ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        } else {
            print_stderr(format_args!("offcharge: error: {}", Escaped(&format!("{error:#}"))));
        }
        ExitCode::FAILURE
    })
}

fn run(uptime: Uptime) -> Result<ExitCode> {
    let parser = command();
    let args = android_args::normalize(env::args_os().collect(), &parser);
    let matches = parser.get_matches_from(args);
    let Cli { mut config, command } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some((_, matches)) = matches.subcommand() {
        let after = SettingsArgs::from_arg_matches(matches)?;
        config.config = after.config.or(config.config);
        config.set.extend(after.set);
    }
    match command {
        None => self::command().print_help()?,
        Some(Command::Run(args)) => args.run(&config, uptime)?,
        Some(Command::Studio(command)) => return command.run(&config.settings()?, self::command),
        Some(Command::Status(args)) => args.run(&config)?,
        Some(Command::Monitor(args)) => args.run(&config, uptime)?,
        Some(Command::Detect(args)) => return args.run(&config.settings()?),
        Some(Command::Restore(args)) => args.run(&config),
    }
    Ok(ExitCode::SUCCESS)
}

/// Settings may stand before and after the command. As global flags, those after would drop those before.
fn command() -> clap::Command {
    Cli::command().mut_subcommands(<SettingsArgs as clap::Args>::augment_args)
}
