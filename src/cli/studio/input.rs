//! Reads the theme and the script that a command is given.

use std::{
    io,
    path::{Path, PathBuf},
};

use anyhow::Result;

use crate::{
    authoring::{
        find_theme, load_theme,
        simulator::script::{self, Script},
    },
    cli::output::print_stderr,
    engine::{diagnostic::Diagnostics, geometry::Size, text_file::TextFile, theme::Theme},
    host::{config::Settings, disk},
};

/// Prints the faults that the theme plays in spite of.
pub fn load_theme(
    path: Option<&Path>,
    screen: Size,
    settings: &Settings,
) -> Result<(Theme, Diagnostics)> {
    let source = find_theme::find(disk::vfs(), settings.theme_path(path), screen)?;
    let (theme, report) = load_theme::load_and_verify(&source, settings.alpha)?;
    report.0.iter().for_each(print_stderr);
    Ok((theme, report))
}

/// The files that no output may replace.
pub fn protected_files(theme: &Theme, settings: &Settings) -> Vec<PathBuf> {
    load_theme::referenced_files(&theme.source).into_iter().chain(settings.file.clone()).collect()
}

/// With no path, nothing happens.
pub fn read_script(path: Option<&Path>) -> Result<Script> {
    let Some(path) = path else { return Ok(Script::default()) };
    let text = if path == "-" || path == "/dev/stdin" {
        TextFile::read(io::stdin()).map_err(|fault| fault.in_file(path))?
    } else {
        TextFile::open(&disk::file(path))?
    };
    Ok(script::parse(path, &text)?)
}
