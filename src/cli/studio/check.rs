//! The `check` command, which prints the errors, warnings and notes for one or more themes.

use std::{path::PathBuf, process::ExitCode};

use anyhow::Result;

use crate::{
    authoring::check::{CheckResult, Checker},
    cli::output::{format_count, print_stderr, print_stdout},
    engine::{diagnostic::Escaped, geometry::Size},
    host::{config::Settings, disk},
};

/// Check a theme for errors and warnings, and list automatic choices and unused files
#[derive(clap::Args)]
pub struct Args {
    /// Theme folders, or any file or folder inside a theme [default: the built-in theme]
    #[arg(value_name = "THEME")]
    themes: Vec<PathBuf>,
    /// Also check that frames and text fit a screen of this size, and measure the memory; may be repeated
    #[arg(long, value_name = "WxH")]
    size: Vec<Size>,
    /// Report an error for anything that Android's own charger would reject or draw incorrectly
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
            measures_memory: true,
            settings: &settings.into(),
        };
        let mut paths = Vec::from_iter(self.themes.iter().map(|path| Some(path.as_path())));
        if paths.is_empty() {
            paths.push(settings.theme_path(None));
        }
        if paths == [None] {
            print_stderr(
                "checking the built-in theme; to check your own theme, give its folder as an argument",
            );
        }
        // Write errors are ignored, so that the exit code shows the result even if standard output is closed.
        let mut combined = CheckResult::default();
        for path in &paths {
            let result = checker.check(*path);
            if !self.json {
                let prefix = match path {
                    Some(path) if paths.len() > 1 => format!("{}: ", path.display()),
                    _ => String::new(),
                };
                let _ = self.print(&result, &prefix);
            }
            combined.merge(result);
        }
        if self.json {
            let _ = print_stdout(format_args!("{:#}", combined.to_json(self.strict)));
        }
        Ok(if combined.is_ok(self.strict) { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn print(&self, result: &CheckResult, prefix: &str) -> Result<()> {
        for note in &result.notes {
            print_stdout(format_args!("{}note: {}", Escaped(prefix), Escaped(note)))?;
        }
        // This is not a finding, and scripts compare the standard output of a clean theme with one line.
        if let Some(memory_mb) = result.memory_mb {
            print_stderr(format_args!(
                "{}memory: {memory_mb} MB for images and glyphs",
                Escaped(prefix)
            ));
        }
        if !result.diagnostics.0.is_empty() {
            print_stdout(format_args!("{}\n", result.diagnostics))?;
        }
        let summary = match result.counts() {
            (0, 0) => "ok: no problems found".to_owned(),
            (0, warnings) if self.strict => {
                format!("{}, which --strict does not allow", format_count(warnings, "warning"))
            }
            (0, warnings) => format!("ok, with {}", format_count(warnings, "warning")),
            (errors, warnings) => {
                format!("{}, {}", format_count(errors, "error"), format_count(warnings, "warning"))
            }
        };
        print_stdout(format_args!("{}{summary}", Escaped(prefix)))
    }
}
