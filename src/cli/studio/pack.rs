use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::error::ErrorKind;

use crate::{
    authoring::{
        SimSettings,
        export::{self, Export},
        find_theme, load_theme,
    },
    cli::output::{counted, print_stderr, print_stdout},
    engine::{
        diagnostic::Diagnostics, geometry::Size, paths::has_extension, theme::DEFAULT_SCREEN,
    },
    host::{
        config::Settings,
        disk::{self, DiskFs},
        staged_folder::{IfExists, StagedFolder},
    },
    studio::strips,
};

/// Make one of Android's strips from frames, or export a whole theme for stock Android
///
/// With --out STRIP.png, it packs PNG files of any kind, animated ones too, or a folder's frames in natural order.
/// With --out DIR, it exports THEME (left out, the built-in one) for a screen of --size.
#[derive(clap::Args)]
pub struct Args {
    /// Frames, a folder of frames, or a theme
    #[arg(value_name = "FRAME.png|FOLDER|THEME")]
    inputs: Vec<PathBuf>,
    /// The strip, or the folder for a theme
    #[arg(short, long, value_name = "STRIP.png|DIR")]
    out: PathBuf,
    /// The screen that an exported theme is for
    #[arg(long, value_name = "WxH", default_value_t = DEFAULT_SCREEN)]
    size: Size,
    /// The most that Android's charger is to hold for the frames of a layered theme
    #[arg(long, value_name = "MB", default_value_t = export::DEFAULT_MEMORY_MB, value_parser = clap::value_parser!(u32).range(1..))]
    max_memory: u32,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<()> {
        let Self { inputs, out, size, max_memory } = self;
        let is_png = |path: &PathBuf| has_extension(path, &["png"]);
        if is_png(&out) && !inputs.is_empty() {
            let (count, size) = strips::pack(&inputs, &out)?;
            return print_stdout(format_args!(
                "wrote {}: {} of {size}",
                out.display(),
                counted(count, "frame")
            ));
        } else if is_png(&out) || inputs.len() > 1 || inputs.iter().any(is_png) {
            let usage = "give frames and --out STRIP.png, or one theme and --out DIR\n";
            clap::Error::raw(ErrorKind::InvalidValue, usage).exit();
        }
        let hint = |_: &_| {
            log::warn!("--out is a folder, so this exports a theme; a strip's name ends in .png")
        };
        let source = find_theme::find(
            disk::vfs(),
            settings.theme_path(inputs.first().map(PathBuf::as_path)),
            size,
        );
        let load = |source| export::load(&source, settings.alpha, |remark| log::warn!("{remark}"));
        let loaded = source.map_err(Diagnostics::from).and_then(load);
        let (theme, faults) = loaded.inspect_err(hint)?;
        faults.0.iter().for_each(print_stderr);
        if faults.has_errors() {
            bail!("mend the errors above before exporting");
        }
        let stage = SimSettings::from(settings).renderer(theme, size);
        let (source, screen) = (stage.theme().source.clone(), stage.screen_size());
        let Export { files, notes: remarks } = export::make(stage, &settings.policy, max_memory)?;
        let mut staging = StagedFolder::new(&out)?;
        for (path, contents) in files {
            staging.add(&path, |sink| Ok(sink.write_all(&contents)?))?;
        }
        let existing = if export::is_unmodified_export(&DiskFs, &out) {
            IfExists::Replace
        } else {
            IfExists::Fail
        };
        staging.commit(&load_theme::referenced_files(&source), existing)?;
        print_stdout(format_args!(
            "wrote {} from {}, for a screen of {screen}",
            out.display(),
            source.path().display()
        ))?;
        remarks.iter().try_for_each(print_stdout)
    }
}
