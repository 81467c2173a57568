use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{ValueEnum, builder::PossibleValue};

use crate::{
    authoring::{
        import::{FrameRate, ImportOptions, PlayMode},
        shell::shell_quoted,
    },
    cli::output::{print_stderr, print_stdout},
    engine::{
        diagnostic::Escaped,
        theme::{DEFAULT_SCREEN, Theme, ThemeSource},
    },
    host::{config::Settings, disk},
    studio::import_to_folder,
};

/// Make a theme of an animation, of frames, or of a vendor's pictures
///
/// It reads PNG, APNG, GIF, WebP, BMP, JPEG and SVG, says what it took each file for, and writes an
/// animation.txt that you can correct.
#[derive(clap::Args)]
pub struct Args {
    /// A folder, files, or one animation
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The folder for the theme. Only an earlier import that no one has changed is replaced
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// How the frames play [default: guessed from their names and looks]
    #[arg(long = "as", value_name = "HOW")]
    play: Option<PlayMode>,
    /// Frames a second [default: an animation's own times, else by the number of frames]
    #[arg(long, value_name = "N")]
    fps: Option<FrameRate>,
    /// Look only at the files whose names match, such as 'glow_*'
    #[arg(long, value_name = "PATTERN")]
    only: Option<String>,
}

impl ValueEnum for PlayMode {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Loop, Self::Steps, Self::Levels]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Loop => ("loop", "All frames at every level, with the percentage below"),
            Self::Steps => {
                ("steps", "From empty to full; while charging, they rise from the level's own")
            }
            Self::Levels => ("levels", "Only the level's own picture shows"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let Self { sources, out, play, fps, only } = self;
        let account =
            import_to_folder::run(&sources, &ImportOptions { mode: play, rate: fps, only }, &out)?;
        account.iter().try_for_each(|line| print_stdout(Escaped(line)))?;
        // A description that came with the art may have faults of its own.
        let loaded = Theme::load(
            &ThemeSource::discover(disk::vfs(), Some(&out), DEFAULT_SCREEN)?,
            settings.alpha,
        );
        let (Ok((_, faults)) | Err(faults)) = &loaded;
        faults.0.iter().for_each(print_stderr);
        if faults.has_errors() {
            print_stderr("wrote a theme, in which those errors are left to mend");
            return Ok(ExitCode::FAILURE);
        }
        print_stdout(format_args!(
            "wrote a theme; see it with: offcharge preview {}",
            shell_quoted(&out)
        ))?;
        Ok(ExitCode::SUCCESS)
    }
}
