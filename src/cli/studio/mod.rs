//! The desktop commands for creating and testing themes, and the arguments that they share.

mod battery_args;
mod check;
mod diff;
mod import;
mod input;
mod manual;
mod new;
mod pack;
mod preview;
mod render;
mod simulate;
mod test_suite;
mod unpack;

use std::process::ExitCode;

use anyhow::Result;

use crate::{
    host::config::Settings,
    studio::{interrupt, logger, progress_bar},
};

#[derive(clap::Subcommand)]
pub enum Command {
    Preview(preview::Args),
    Render(render::Args),
    Simulate(simulate::Args),
    Diff(diff::Args),
    Check(check::Args),
    Import(import::Args),
    Pack(pack::Args),
    Unpack(unpack::Args),
    New(new::Args),
    #[command(hide = true)]
    Manual(manual::Args),
}

impl Command {
    /// `build_parser` returns the clap definition of the whole program, from which `manual` makes man pages.
    pub fn run(self, settings: &Settings, build_parser: fn() -> clap::Command) -> Result<ExitCode> {
        logger::install();
        progress_bar::install();
        // The preview handles signals itself, because it must restore the terminal or the console.
        if !matches!(self, Self::Preview(_)) {
            // Without the handler, the command still works.
            let _ = interrupt::on_signal(interrupt::clean_up_and_exit);
        }
        match self {
            Self::Preview(args) => args.run(settings)?,
            Self::Render(args) => return args.run(settings),
            Self::Simulate(args) => return args.run(settings),
            Self::Diff(args) => return args.run(settings),
            Self::Check(args) => return args.run(settings),
            Self::Import(args) => return args.run(settings),
            Self::Pack(args) => args.run(settings)?,
            Self::Unpack(args) => args.run()?,
            Self::New(args) => args.run()?,
            Self::Manual(args) => args.run(build_parser())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
