//! The `import` command, which creates a theme from image files.

use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;
use clap::{ValueEnum, builder::PossibleValue};

use crate::{
    authoring::{
        image_file::Grid,
        import::{FrameRate, ImportOptions, PlayMode},
        shell_quoting::shell_quoted,
    },
    cli::output::{print_stderr, print_stdout},
    engine::{
        diagnostic::Escaped,
        theme::{DEFAULT_SCREEN, Theme, ThemeSource},
    },
    host::{config::Settings, disk},
    studio::import_to_folder,
};

/// Create a theme from an animation, a set of frames, or a device vendor's charger images
///
/// Reads PNG, APNG, GIF, WebP, BMP, JPEG, SVG and Lottie files, and Android's boot animations. Prints how each
/// file was used, and writes an animation.txt that you can edit.
#[derive(clap::Args)]
pub struct Args {
    /// A folder or a zip of images, several image files, or one animated image
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The folder to write the theme into. Files are replaced only if they are from an unmodified import
    #[arg(short, long, value_name = "DIR")]
    out: PathBuf,
    /// How the frames are played [default: guessed from their file names and contents]
    #[arg(long = "as", value_name = "HOW")]
    play: Option<PlayMode>,
    /// Frames per second [default: the animation's own timing, else chosen from the number of frames]
    #[arg(long, value_name = "N")]
    fps: Option<FrameRate>,
    /// Import only the files whose names match this pattern, such as 'glow_*'
    #[arg(long, value_name = "PATTERN")]
    only: Option<String>,
    /// Cut a sprite sheet into frames, row by row
    #[arg(long, value_name = "COLSxROWS")]
    grid: Option<Grid>,
}

impl ValueEnum for PlayMode {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Loop, Self::Steps, Self::Levels]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Loop => {
                ("loop", "Play all frames at every battery level, with the percentage below them")
            }
            Self::Steps => (
                "steps",
                "The frames go from empty to full; while charging, play from the current level upwards",
            ),
            Self::Levels => ("levels", "Show only the frame for the current battery level"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let Self { sources, out, play, fps, only, grid } = self;
        let summary = import_to_folder::run(
            &sources,
            &ImportOptions { mode: play, rate: fps, only, grid },
            &out,
        )?;
        for line in &summary {
            print_stdout(Escaped(line))?;
        }
        // Load the new theme, because an `animation.txt` that was copied from the source may have errors.
        let loaded = Theme::load(
            &ThemeSource::discover(disk::vfs(), Some(&out), DEFAULT_SCREEN)?,
            settings.alpha,
        );
        let (Ok((_, diagnostics)) | Err(diagnostics)) = &loaded;
        for diagnostic in &diagnostics.0 {
            print_stderr(diagnostic);
        }
        if diagnostics.has_errors() {
            print_stderr("wrote a theme, but it has the errors above: fix them before using it");
            return Ok(ExitCode::FAILURE);
        }
        print_stdout(format_args!(
            "wrote a theme; see it with: offcharge preview {}",
            shell_quoted(&out)
        ))?;
        Ok(ExitCode::SUCCESS)
    }
}
