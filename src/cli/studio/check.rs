use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;

use super::{counted, tell};
use crate::{
    authoring::check::{Checker, Findings},
    engine::{diagnostic::Escaped, geometry::Size},
    host::{config::Settings, disk},
};

/// Find every fault in a theme, and say what was chosen, guessed or left unused
#[derive(clap::Args)]
pub struct Args {
    /// Themes' folders, or any part of them [default: the built-in theme]
    #[arg(value_name = "THEME")]
    themes: Vec<PathBuf>,
    /// Also check that frames and text fit a screen of this size; may be repeated
    #[arg(long, value_name = "WxH")]
    size: Vec<Size>,
    /// Make an error of all that Android's own charger would reject or garble
    #[arg(long)]
    android: bool,
    /// Fail on warnings too
    #[arg(long)]
    strict: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, settings: &Settings) -> Result<ExitCode> {
        let checker = Checker {
            files: disk::files(),
            screens: &self.size,
            for_android: self.android,
            setup: &settings.into(),
        };
        let mut paths = Vec::from_iter(self.themes.iter().map(|path| Some(path.as_path())));
        if paths.is_empty() {
            paths.push(settings.theme_path(None));
        }
        if paths == [None] {
            crate::cli::say("checking the built-in theme; for your own, name its folder");
        }
        // The verdict stands even if no one reads to the end.
        let mut all = Findings::default();
        for path in &paths {
            let findings = checker.check(*path);
            if !self.json {
                let name = path.filter(|_| paths.len() > 1).map(|it| format!("{}: ", it.display()));
                let _ = self.print(&findings, &name.unwrap_or_default());
            }
            all.add(findings);
        }
        if self.json {
            let _ = tell(format_args!("{:#}", all.to_json(self.strict)));
        }
        Ok(if all.is_ok(self.strict) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn print(&self, findings: &Findings, name: &str) -> Result<()> {
        for note in &findings.notes {
            tell(format_args!("{}note: {}", Escaped(name), Escaped(note)))?;
        }
        if !findings.report.0.is_empty() {
            tell(format_args!("{}\n", findings.report))?;
        }
        let verdict = match findings.tally() {
            (0, 0) => "ok: no faults found".to_owned(),
            (0, count) if self.strict => {
                format!("{}, which --strict refuses", counted(count, "warning"))
            }
            (0, count) => format!("ok, with {}", counted(count, "warning")),
            (errors, count) => {
                format!("{}, {}", counted(errors, "error"), counted(count, "warning"))
            }
        };
        tell(format_args!("{}{verdict}", Escaped(name)))
    }
}
