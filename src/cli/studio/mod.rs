//! The commands for a desk, and the arguments that they share.

mod check;
mod import;
mod manual;
mod new;
mod pack;
mod preview;
mod render;
mod simulate;
mod unpack;

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::Result;
use clap::{ValueEnum, builder::PossibleValue};
use log::LevelFilter;

use crate::{
    authoring::{
        find_theme, load_theme,
        simulator::{
            fake_battery::{self, BatteryChange, FakeBattery},
            script::{self, Script},
        },
    },
    engine::{
        charger::Status, diagnostic::Diagnostics, geometry::Size, text_file::TextFile, theme::Theme,
    },
    host::{config::Settings, disk},
    linux::logger,
    studio::progress_bar,
};

#[derive(clap::Subcommand)]
pub enum Command {
    Preview(preview::Args),
    Render(render::Args),
    Simulate(simulate::Args),
    Check(check::Args),
    Import(import::Args),
    Pack(pack::Args),
    Unpack(unpack::Args),
    New(new::Args),
    #[command(hide = true)]
    Manual(manual::Args),
}

impl Command {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        logger::to_standard_error(LevelFilter::Warn);
        progress_bar::install();
        match self {
            Self::Preview(args) => args.run(settings)?,
            Self::Render(args) => return args.run(settings),
            Self::Simulate(args) => args.run(settings)?,
            Self::Check(args) => return args.run(settings),
            Self::Import(args) => return args.run(settings),
            Self::Pack(args) => args.run(settings)?,
            Self::Unpack(args) => args.run()?,
            Self::New(args) => args.run()?,
            Self::Manual(args) => args.run()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Pretend battery")]
struct BatteryArgs {
    /// The level, 0 to 100 [default: 42]
    #[arg(long, value_name = "N|unknown", value_parser = fake_battery::parse_level)]
    level: Option<BatteryChange>,
    /// The battery's status [default: follows the cable]
    #[arg(long)]
    status: Option<Status>,
    /// Start with the cable out
    #[arg(long)]
    unplugged: bool,
    /// The battery's temperature [default: 25]
    #[arg(long, value_name = "CELSIUS", allow_negative_numbers = true, value_parser = fake_battery::parse_temperature)]
    temp: Option<BatteryChange>,
    /// The charger's power, which gives the speed [default: unknown]
    #[arg(long, value_name = "W", value_parser = fake_battery::parse_power)]
    watts: Option<BatteryChange>,
    /// The time to full [default: unknown]
    #[arg(long, value_name = "MINUTES", value_parser = fake_battery::parse_minutes_to_full)]
    to_full: Option<BatteryChange>,
    /// The level at which the battery is set to stop charging [default: none]
    #[arg(long, value_name = "N", value_parser = fake_battery::parse_limit)]
    limit: Option<BatteryChange>,
}

impl ValueEnum for Status {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

impl BatteryArgs {
    fn battery(&self) -> FakeBattery {
        let mut battery = FakeBattery::default();
        let changes = [
            Some(BatteryChange::Cable(!self.unplugged)),
            self.level,
            self.status.map(BatteryChange::Status),
            self.temp,
            self.watts,
            self.to_full,
            self.limit,
        ];
        changes.into_iter().flatten().for_each(|change| battery.apply(change));
        battery
    }
}

/// Prints the faults that the theme plays in spite of.
fn load_theme(
    path: Option<&Path>,
    screen: Size,
    settings: &Settings,
) -> Result<(Theme, Diagnostics)> {
    let source = find_theme::find(disk::vfs(), settings.theme_path(path), screen)?;
    let (theme, report) = load_theme::load_and_verify(&source, settings.alpha)?;
    report.0.iter().for_each(super::print_stderr);
    Ok((theme, report))
}

/// The files that no output may replace.
fn inputs(theme: &Theme, settings: &Settings) -> Vec<PathBuf> {
    load_theme::referenced_files(&theme.source).into_iter().chain(settings.file.clone()).collect()
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

fn print_stdout(line: impl std::fmt::Display) -> Result<()> {
    Ok(writeln!(io::stdout(), "{line}")?)
}

/// With no path, nothing happens.
fn read_script(path: Option<&Path>) -> Result<Script> {
    let Some(path) = path else { return Ok(Script::default()) };
    let text = if path == "-" || path == "/dev/stdin" {
        TextFile::read(io::stdin()).map_err(|fault| fault.in_file(path))?
    } else {
        TextFile::open(&disk::file(path))?
    };
    Ok(script::parse(path, &text)?)
}
