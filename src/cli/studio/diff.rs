//! The `diff` command, which compares two themes by what they show.

use std::{path::PathBuf, process::ExitCode};

use anyhow::{Result, bail};
use clap::builder::{PathBufValueParser, TypedValueParser};

use super::input;
use crate::{
    authoring::{
        animation_encoder,
        diff::{self, Comparison, Difference},
    },
    cli::output::{format_count, print_stderr, print_stdout},
    engine::{geometry::Size, theme::DEFAULT_SCREEN},
    host::config::Settings,
    studio::output_file::OutputFile,
};

/// Compare two themes by what they show, and exit with 1 if they differ
///
/// It compares every frame, level, state, special screen and language, and the timing. Each difference is listed
/// with the arguments of `render` that show it. Files that look the same are equal, whatever their names.
#[derive(clap::Args)]
pub struct Args {
    /// The folder, zip or animation.txt of the approved theme
    old: PathBuf,
    /// The folder, zip or animation.txt of the theme to test
    new: PathBuf,
    /// The screen size [default: 1080x2400]
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Ignore a pixel if none of its colour channels differs by more than this, from 0 to 255
    #[arg(long, value_name = "N", default_value_t = 0)]
    tolerance: u8,
    /// If the themes differ, draw the old screen, the new one and the difference side by side
    #[arg(short, long, value_name = "FILE.png")]
    #[arg(value_parser = PathBufValueParser::new().try_map(OutputFile::from_path))]
    out: Option<OutputFile>,
    /// Print the differences as JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        if self.out.as_ref().is_some_and(|out| out.path == *"-") {
            bail!("the list of differences goes to standard output: give --out a file name");
        }
        let size = self.size.unwrap_or(DEFAULT_SCREEN);
        let (old, _) = input::load_theme(Some(&self.old), size, settings)?;
        let (new, _) = input::load_theme(Some(&self.new), size, settings)?;
        let inputs = [&old, &new].map(|theme| input::protected_files(theme, settings)).concat();
        let mut comparison = Comparison::new([old, new], size, settings.into(), self.tolerance);
        let differences = comparison.differences()?;
        // The exit code must show the result, even if an output cannot be written.
        let _ = self.print(&differences);
        if differences.is_empty() {
            return Ok(ExitCode::SUCCESS);
        }
        if let Some(out) = &self.out
            && let Err(error) = out.write(&inputs, |sink| {
                animation_encoder::write_still(sink, out.format, comparison.draw(&differences)?)
            })
        {
            print_stderr(format_args!("offcharge: error: {error:#}"));
        }
        Ok(ExitCode::FAILURE)
    }

    fn print(&self, differences: &[Difference]) -> Result<()> {
        if self.json {
            return print_stdout(format_args!("{:#}", diff::to_json(differences)));
        }
        for (number, difference) in (1..).zip(differences) {
            print_stdout(format_args!("{number}. {difference}\n"))?;
        }
        match differences.len() {
            0 => print_stdout("no differences"),
            count => print_stdout(format_count(count, "difference")),
        }
    }
}
