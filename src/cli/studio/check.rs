use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;

use crate::{
    authoring::check::{CheckResult, Checker},
    cli::output::{counted, print_stderr, print_stdout},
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
            vfs: disk::vfs(),
            screens: &self.size,
            for_android: self.android,
            settings: &settings.into(),
        };
        let mut paths = Vec::from_iter(self.themes.iter().map(|path| Some(path.as_path())));
        if paths.is_empty() {
            paths.push(settings.theme_path(None));
        }
        if paths == [None] {
            print_stderr("checking the built-in theme; for your own, name its folder");
        }
        // The verdict stands even if no one reads to the end.
        let mut all = CheckResult::default();
        for path in &paths {
            let findings = checker.check(*path);
            if !self.json {
                let name = path.filter(|_| paths.len() > 1).map(|it| format!("{}: ", it.display()));
                let _ = self.print(&findings, &name.unwrap_or_default());
            }
            all.add(findings);
        }
        if self.json {
            let _ = print_stdout(format_args!("{:#}", all.to_json(self.strict)));
        }
        Ok(if all.is_ok(self.strict) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn print(&self, findings: &CheckResult, name: &str) -> Result<()> {
        for note in &findings.notes {
            print_stdout(format_args!("{}note: {}", Escaped(name), Escaped(note)))?;
        }
        if !findings.diagnostics.0.is_empty() {
            print_stdout(format_args!("{}\n", findings.diagnostics))?;
        }
        let verdict = match findings.counts() {
            (0, 0) => "ok: no faults found".to_owned(),
            (0, count) if self.strict => {
                format!("{}, which --strict refuses", counted(count, "warning"))
            }
            (0, count) => format!("ok, with {}", counted(count, "warning")),
            (errors, count) => {
                format!("{}, {}", counted(errors, "error"), counted(count, "warning"))
            }
        };
        print_stdout(format_args!("{}{verdict}", Escaped(name)))
    }
}
