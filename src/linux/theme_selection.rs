//! The theme that a device plays. Whatever is wrong with it, there is one to play.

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

/// More would only push other news out of the kernel's log.
const MAX_LOGGED: usize = 8;

/// The theme that is given, set or installed, else the built-in one; and what was wrong.
pub fn choose(
    given: Option<&Path>,
    settings: &Settings,
) -> Result<(Theme, Diagnostics), Diagnostics> {
    let source = match settings.theme_path(given) {
        None => Ok(ThemeSource::installed()),
        named => {
            ThemeSource::discover(disk::vfs(), named, DEFAULT_SCREEN).map_err(Diagnostics::from)
        }
    };
    source.and_then(|source| load(&source, settings)).or_else(|faults| Ok((builtin()?, faults)))
}

fn load(source: &ThemeSource, settings: &Settings) -> Result<(Theme, Diagnostics), Diagnostics> {
    let crashed = || {
        Problem::new("a decoder crashed on this theme", "please report it").in_file(source.path())
    };
    panic::catch_unwind(|| Theme::load(source, settings.alpha))
        .unwrap_or_else(|_| Err(crashed().into()))
}

/// A theme is chosen before its screen is known. A source tree may have a density that suits it better.
pub fn for_screen(theme: &Theme, screen: Size, settings: &Settings) -> Option<Theme> {
    let loaded = load(&theme.source.for_screen(screen)?, settings);
    let (Ok((_, faults)) | Err(faults)) = &loaded;
    log_diagnostics(faults);
    loaded.ok().map(|(theme, _)| theme)
}

pub fn choose_and_log(given: Option<&Path>, settings: &Settings) -> Result<Theme, Diagnostics> {
    let (theme, report) = choose(given, settings)?;
    log_diagnostics(&report);
    log::info!("theme: {}", theme.source.path().display());
    Ok(theme)
}

pub fn builtin() -> Result<Theme, Diagnostics> {
    Theme::load(&ThemeSource::builtin(), AlphaMode::Flatten).map(|(theme, _)| theme)
}

pub fn log_diagnostics(report: &Diagnostics) {
    report.0.iter().take(MAX_LOGGED).for_each(|found| log::warn!("{}", found.one_line()));
    if report.0.len() > MAX_LOGGED {
        log::warn!("and {} more faults", report.0.len() - MAX_LOGGED);
    }
}
