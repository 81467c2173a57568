//! The `pack` command, which packs frames into Android's multi-frame PNG strip, or exports a theme for stock
//! Android.

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{ValueEnum, builder::PossibleValue, error::ErrorKind};

use crate::{
    authoring::{
        SimSettings, check,
        export::{self, Export, FolderLayout},
        find_theme, load_theme,
    },
    cli::output::{format_count, print_stderr, print_stdout},
    engine::{
        diagnostic::{Diagnostic, Diagnostics, Severity},
        geometry::Size,
        image::AlphaMode,
        paths::has_extension,
        theme::DEFAULT_SCREEN,
    },
    host::{
        config::Settings,
        disk::{self, DiskFs},
        staged_folder::{IfExists, StagedFolder},
    },
    studio::pack_and_unpack,
};

/// Pack frames into an Android strip (one PNG with all frames), or export a theme for stock Android
///
/// With --out STRIP.png, packs PNG files of any kind, including animated ones, or the frames in a folder
/// in natural order (2 before 10).
/// With --out DIR, exports THEME (by default the built-in theme) for the screen size given by --size.
#[derive(clap::Args)]
pub struct Args {
    /// The frames or folder of frames to pack, or the theme to export
    #[arg(value_name = "FRAME.png|FOLDER|THEME")]
    inputs: Vec<PathBuf>,
    /// The strip to write, or the folder to export the theme into
    #[arg(short, long, value_name = "STRIP.png|DIR")]
    out: PathBuf,
    /// The screen size to export the theme for
    #[arg(long, value_name = "WxH", default_value_t = DEFAULT_SCREEN)]
    size: Size,
    /// The maximum memory that Android's charger may need for the exported frames of a layered theme
    /// [default: that of 25 full screens, from 64 to 256]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: Option<u32>,
    /// How the exported files are arranged
    #[arg(long, value_name = "LAYOUT", default_value = "theme")]
    layout: FolderLayout,
}

impl ValueEnum for FolderLayout {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Theme, Self::Device]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Theme => PossibleValue::new("theme").help("animation.txt and the folder images"),
            Self::Device => PossibleValue::new("device")
                .help("As in /vendor/etc/res on a device, with a makefile for a ROM build"),
        })
    }
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let Self { inputs, out, size, max_memory, layout } = self;
        let is_png = |path: &PathBuf| has_extension(path, &["png"]);
        if is_png(&out) && !inputs.is_empty() && layout == FolderLayout::Theme {
            let (count, frame_size) = pack_and_unpack::pack(&inputs, &out)?;
            return print_stdout(format_args!(
                "wrote {}: {} of {frame_size}",
                out.display(),
                format_count(count, "frame")
            ));
        }
        if is_png(&out) || inputs.len() > 1 || inputs.iter().any(is_png) {
            let usage = "give frames and --out STRIP.png, or one theme and --out DIR\n";
            clap::Error::raw(ErrorKind::InvalidValue, usage).exit();
        }
        let theme_path = settings.theme_path(inputs.first().map(PathBuf::as_path));
        let loaded = match find_theme::find(disk::vfs(), theme_path, size) {
            Ok(source) => export::load(&source, settings.alpha, |note| log::warn!("{note}")),
            Err(diagnostic) => Err(Diagnostics::from(diagnostic)),
        };
        if loaded.is_err() {
            log::warn!(
                "--out is a folder, so this exports a theme; to pack frames into one PNG, end --out in .png"
            );
        }
        let (theme, diagnostics) = loaded?;
        for diagnostic in &diagnostics.0 {
            print_stderr(diagnostic);
        }
        if diagnostics.has_errors() {
            bail!("fix the errors above before exporting");
        }
        for diagnostic in check::impossible_conditions(&theme.source, AlphaMode::Flatten).0 {
            print_stderr(Diagnostic { severity: Severity::Warning, ..diagnostic });
        }
        let renderer = SimSettings::from(settings).renderer(theme, size);
        let source = renderer.theme().source.clone();
        let screen = renderer.screen_size();
        let max_memory = max_memory.unwrap_or(export::default_megabytes(screen));
        let Export { files, notes } =
            export::export_theme(renderer, &settings.policy, max_memory, layout)?;
        let mut staging = StagedFolder::new(&out)?;
        for (path, contents) in files {
            staging.add(&path, |sink| Ok(sink.write_all(&contents)?))?;
        }
        let if_exists = if export::is_unmodified_export(&DiskFs, &out, layout) {
            IfExists::Replace
        } else {
            IfExists::Fail
        };
        staging.commit(&load_theme::referenced_files(&source), if_exists)?;
        print_stdout(format_args!(
            "wrote {} from {}, for a screen of {screen}",
            out.display(),
            source.path().display()
        ))?;
        for note in &notes {
            print_stdout(note)?;
        }
        Ok(())
    }
}
