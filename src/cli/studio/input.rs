//! Reads the theme and the script that are named on the command line.

use std::{
    io,
    path::{Path, PathBuf},
};

use crate::{
    authoring::{
        find_theme, load_theme,
        simulator::script::{self, Script},
        zip_mount,
    },
    cli::output::print_stderr,
    engine::{
        diagnostic::{Diagnostics, Severity},
        geometry::Size,
        text_file::TextFile,
        theme::Theme,
    },
    host::{
        config::Settings,
        disk::{self, DiskFs},
    },
};

/// Loads a theme, and prints its warnings and non-fatal errors to standard error.
pub fn load_theme(
    path: Option<&Path>,
    screen: Size,
    settings: &Settings,
) -> Result<(Theme, Diagnostics), Diagnostics> {
    let source = find_theme::find(disk::vfs(), settings.theme_path(path), screen)?;
    let (theme, diagnostics) = load_theme::load_and_verify(&source, settings.alpha)?;
    for diagnostic in &diagnostics.0 {
        print_stderr(diagnostic);
    }
    Ok((theme, diagnostics))
}

/// Returns the theme's files and the settings file. The command's output must not overwrite them.
pub fn protected_files(theme: &Theme, settings: &Settings) -> Vec<PathBuf> {
    let mut files = load_theme::referenced_files(&theme.source);
    files.extend(settings.file.clone());
    files.extend(zip_mount::zip_in_path(&DiskFs, &theme.source.root).map(Path::to_owned));
    files
}

/// Reads a simulation script, and returns it with the settings that its `set` lines give. If `path` is `None`,
/// the script is empty.
pub fn read_script(
    path: Option<&Path>,
    settings: &Settings,
) -> Result<(Script, Settings), Diagnostics> {
    let mut settings = settings.clone();
    let Some(path) = path else { return Ok((Script::default(), settings)) };
    let text = if path == "-" || path == "/dev/stdin" {
        TextFile::read(io::stdin()).map_err(|problem| problem.in_file(path))?
    } else {
        TextFile::open(&disk::file(path))?
    };
    let script = script::parse(path, &text)?;
    let mut diagnostics = Diagnostics::default();
    for (assignment, location) in &script.settings {
        if let Err(problem) = settings.apply_script_line(assignment, path) {
            diagnostics.add(location, Severity::Fatal, problem);
        }
    }
    if diagnostics.is_fatal() { Err(diagnostics) } else { Ok((script, settings)) }
}
