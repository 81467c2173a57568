//! Chooses and loads the theme on a device. If that theme is broken, the built-in theme is used instead.

use std::{panic, path::Path};

use crate::{
    engine::{
        diagnostic::{Diagnostics, Problem},
        geometry::Size,
        image::AlphaMode,
        theme::{DEFAULT_SCREEN, Theme, ThemeSource},
    },
    host::{config::Settings, disk},
};

/// More diagnostics would only push other messages out of the kernel log.
const MAX_LOGGED_DIAGNOSTICS: usize = 8;

/// Loads the theme at `path`, else the one in the settings, else the installed one. If loading fails, it
/// returns the built-in theme. The diagnostics say what was wrong.
pub fn choose(
    path: Option<&Path>,
    settings: &Settings,
) -> Result<(Theme, Diagnostics), Diagnostics> {
    let source = match settings.theme_path(path) {
        None => Ok(ThemeSource::installed()),
        Some(path) => ThemeSource::discover(disk::vfs(), Some(path), DEFAULT_SCREEN)
            .map_err(Diagnostics::from),
    };
    match source.and_then(|source| load(&source, settings)) {
        Ok(loaded) => Ok(loaded),
        Err(diagnostics) => Ok((builtin()?, diagnostics)),
    }
}

fn load(source: &ThemeSource, settings: &Settings) -> Result<(Theme, Diagnostics), Diagnostics> {
    match panic::catch_unwind(|| Theme::load(source, settings.alpha)) {
        Ok(result) => result,
        Err(_) => {
            let problem = Problem::new("a decoder crashed on this theme", "please report it");
            Err(problem.in_file(source.path()).into())
        }
    }
}

/// Loads the theme again if it has images in a pixel density that suits `screen` better.
///
/// A theme in an Android source tree can have several densities, and is first loaded before the screen size
/// is known.
pub fn reload_for_screen(theme: &Theme, screen: Size, settings: &Settings) -> Option<Theme> {
    let source = theme.source.for_screen(screen)?;
    let (reloaded, diagnostics) = match load(&source, settings) {
        Ok((theme, diagnostics)) => (Some(theme), diagnostics),
        Err(diagnostics) => (None, diagnostics),
    };
    log_diagnostics(&diagnostics);
    reloaded
}

pub fn choose_and_log(path: Option<&Path>, settings: &Settings) -> Result<Theme, Diagnostics> {
    let (theme, diagnostics) = choose(path, settings)?;
    log_diagnostics(&diagnostics);
    log::info!("theme: {}", theme.source.path().display());
    Ok(theme)
}

pub fn builtin() -> Result<Theme, Diagnostics> {
    Theme::load(&ThemeSource::builtin(), AlphaMode::Flatten).map(|(theme, _)| theme)
}

pub fn log_diagnostics(diagnostics: &Diagnostics) {
    for diagnostic in diagnostics.0.iter().take(MAX_LOGGED_DIAGNOSTICS) {
        log::warn!("{}", diagnostic.one_line());
    }
    if diagnostics.0.len() > MAX_LOGGED_DIAGNOSTICS {
        log::warn!("and {} more errors or warnings", diagnostics.0.len() - MAX_LOGGED_DIAGNOSTICS);
    }
}
