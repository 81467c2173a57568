//! Runs several scripts of `simulate`, and reports a verdict for each.

use std::{
    ops::ControlFlow,
    path::{Path, PathBuf},
    process::ExitCode,
    time::Duration,
};

use anyhow::{Result, bail};

use super::input;
use crate::{
    authoring::{
        SimSettings,
        junit::{self, TestResult},
        list_files::list_recursive,
        simulator::{fake_battery::FakeBattery, script_run},
    },
    cli::output::{format_count, print_stdout},
    engine::{
        diagnostic::{Diagnostic, Diagnostics, Escaped, Problem, Severity},
        paths::has_extension,
        render::Renderer,
        theme::DEFAULT_SCREEN,
    },
    host::{atomic_write, config::Settings, disk},
};

pub struct TestSuite<'a> {
    theme: Option<PathBuf>,
    settings: &'a Settings,
    battery: FakeBattery,
    until: Option<Duration>,
    /// The renderer of the previous script, and the settings with which its theme was loaded.
    previous: Option<(Renderer, Settings)>,
    /// The files that the JUnit file must not replace.
    inputs: Vec<PathBuf>,
}

impl<'a> TestSuite<'a> {
    pub fn new(
        theme: Option<PathBuf>,
        settings: &'a Settings,
        battery: FakeBattery,
        until: Option<Duration>,
    ) -> Self {
        Self { theme, settings, battery, until, previous: None, inputs: Vec::new() }
    }

    /// Write errors on standard output are ignored, so that the exit code always shows the result.
    pub fn run(mut self, paths: &[PathBuf], junit_path: Option<&Path>) -> Result<ExitCode> {
        let scripts = find_scripts(paths)?;
        if let Some(path) = junit_path {
            check_is_not_other_file(path)?;
        }
        let mut results: Vec<TestResult> = Vec::new();
        for path in &scripts {
            let errors = self.run_script(path).err().unwrap_or_default();
            let result = TestResult { name: path.display().to_string(), errors };
            let verdict = if result.has_failed() { "FAIL" } else { "PASS" };
            let _ = print_stdout(format_args!("{verdict} {}", Escaped(&result.name)));
            // A broken theme gives every script the same errors.
            let is_repeat = results.last().is_some_and(|last| last.errors.0 == result.errors.0);
            if result.has_failed() && !is_repeat {
                let _ = print_stdout(&result.errors);
            }
            results.push(result);
        }
        let failed = results.iter().filter(|result| result.has_failed()).count();
        let total = format_count(results.len(), "script");
        let _ = print_stdout(format_args!(
            "{total}: {} passed, {failed} failed",
            results.len() - failed
        ));
        if let Some(path) = junit_path {
            self.inputs.extend(scripts);
            atomic_write::write_file(path, &self.inputs, |sink| Ok(junit::write(sink, &results)?))?;
        }
        Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    fn run_script(&mut self, path: &Path) -> Result<(), Diagnostics> {
        let (script, settings) = input::read_script(Some(path), self.settings)?;
        if !script.has_expectations() {
            let help = "add a line such as `0..10s expect no power-off`";
            let problem =
                Problem::new("this script checks nothing, because it has no `expect`", help);
            return Err(problem.in_file(path).into());
        }
        let sim_settings = SimSettings::from(&settings);
        let theme = match self.previous.take() {
            Some((renderer, old)) if old.theme == settings.theme && old.alpha == settings.alpha => {
                renderer.into_theme()
            }
            _ => {
                let (theme, _) =
                    input::load_theme(self.theme.as_deref(), DEFAULT_SCREEN, &settings)?;
                self.inputs.extend(input::protected_files(&theme, &settings));
                theme
            }
        };
        let (renderer, _) =
            self.previous.insert((sim_settings.renderer(theme, DEFAULT_SCREEN), settings));
        let ignore_event = &mut |_, _| ControlFlow::Continue(());
        let result = script_run::run(
            script,
            &sim_settings,
            renderer,
            self.battery,
            self.until,
            ignore_event,
        )?;
        let mut errors = result.failures;
        for warning in result.unreached {
            errors.push(Diagnostic { severity: Severity::Error, ..warning });
        }
        if errors.is_empty() { Ok(()) } else { Err(Diagnostics(errors)) }
    }
}

/// Replaces each folder in `paths` with the scripts in it and in its subfolders.
fn find_scripts(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut scripts = Vec::new();
    for path in paths {
        if !path.is_dir() {
            scripts.push(path.clone());
            continue;
        }
        let mut files = list_recursive(&*disk::vfs(), path);
        files.retain(|file| has_extension(file, &["script"]));
        if files.is_empty() {
            let help = "check the path; the name of a script must end in `.script`";
            return Err(Problem::new("this folder has no scripts", help).in_file(path));
        }
        scripts.append(&mut files);
    }
    Ok(scripts)
}

fn check_is_not_other_file(junit_path: &Path) -> Result<()> {
    if junit_path == "-" {
        bail!("the verdicts go to standard output: give --junit a file name");
    }
    let has_contents = junit_path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    if has_contents && !has_extension(junit_path, &["xml", "junit"]) {
        bail!(
            "{} would be overwritten: give --junit a name that ends in .xml",
            junit_path.display()
        );
    }
    Ok(())
}
