//! Parses the command line and runs the chosen command. Each command has its own file.
//!
//! clap uses the doc comments of the argument structs as the `--help` text and the man pages.

#[cfg_attr(not(any(target_os = "linux", target_os = "android")), path = "no_device.rs")]
mod device;
mod output;
mod settings_args;
#[cfg_attr(not(feature = "studio"), path = "no_studio.rs")]
mod studio;

use std::{env, io, process::ExitCode};

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use device::Uptime;
use output::print_stderr;
use settings_args::SettingsArgs;

use crate::engine::diagnostic::{Diagnostic, Diagnostics, Escaped};

/// The screen that a switched-off phone, tablet or handheld shows while it charges
#[derive(Parser)]
#[command(name = "offcharge", version = env!("OFFCHARGE_VERSION"))]
#[command(after_help = device::AFTER_HELP)]
struct Cli {
    #[command(flatten)]
    settings_args: SettingsArgs,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Studio(Box<studio::Command>),
    #[command(flatten)]
    Device(device::Command),
}

/// Runs the program with the command line of this process.
pub fn main() -> ExitCode {
    let uptime = Uptime::start();
    let error = match run(uptime) {
        Ok(exit_code) => return exit_code,
        Err(error) => error,
    };
    if error.is::<Diagnostics>() || error.is::<Diagnostic>() {
        print_stderr(error);
    } else if is_broken_pipe(&error) {
        return ExitCode::SUCCESS;
    } else {
        print_stderr(format_args!("offcharge: error: {}", Escaped(&format!("{error:#}"))));
    }
    ExitCode::FAILURE
}

fn is_broken_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn run(uptime: Uptime) -> Result<ExitCode> {
    let parser = build_parser();
    let args = device::normalize_args(env::args_os().collect(), &parser);
    let matches = parser.get_matches_from(args);
    let Cli { mut settings_args, command } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some((_, subcommand_matches)) = matches.subcommand() {
        let after_subcommand = SettingsArgs::from_arg_matches(subcommand_matches)?;
        settings_args.config = after_subcommand.config.or(settings_args.config);
        settings_args.set.extend(after_subcommand.set);
    }
    match command {
        None => Ok(build_parser().print_help().map(|()| ExitCode::SUCCESS)?),
        Some(Command::Studio(command)) => command.run(&settings_args.load_strict()?, build_parser),
        Some(Command::Device(command)) => command.run(&settings_args, uptime),
    }
}

/// Builds the parser, which accepts `--config` and `--set` both before and after the subcommand. They are not
/// `global` flags, because clap would then discard the values before the subcommand if others follow it.
fn build_parser() -> clap::Command {
    Cli::command().mut_subcommands(<SettingsArgs as clap::Args>::augment_args)
}
