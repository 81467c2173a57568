use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;

use super::{counted, tell};
use crate::{
    config::Settings,
    diagnostic::Report,
    disk,
    geometry::Size,
    studio::check,
    theme::{PHONE, Source},
};

/// Find every fault in a theme
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the built-in theme]
    theme: Option<PathBuf>,
    /// Also check that frames and text fit a screen of this size
    #[arg(long, value_name = "WxH")]
    size: Option<Size>,
    /// Make an error of all that Android's own charger would reject or garble
    #[arg(long)]
    android: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let source = Source::named(
            disk::files(),
            settings.theme_path(self.theme.as_deref()),
            self.size.unwrap_or(PHONE),
        );
        if source.as_ref().is_ok_and(|source| source.is_builtin) {
            crate::cli::say("checking the built-in theme; for your own, name its folder");
        }
        let report = source
            .map_or_else(Report::from, |it| check::check(&it, self.size, self.android, settings));
        let (errors, warnings) = check::tally(&report);
        // The verdict stands even if no one reads to the end.
        let _ = match (self.json, report.0.is_empty()) {
            (true, _) => tell(format_args!("{:#}", check::to_json(&report))),
            (false, true) => tell("ok: no faults found"),
            (false, false) if errors == 0 => {
                tell(format_args!("{report}\n\nok, with {}", counted(warnings, "warning")))
            }
            (false, false) => tell(format_args!(
                "{report}\n\n{}, {}",
                counted(errors, "error"),
                counted(warnings, "warning")
            )),
        };
        Ok(if errors == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
