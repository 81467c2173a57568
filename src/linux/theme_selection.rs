//! The theme that a device plays. Whatever is wrong with it, there is one to play.

use std::{panic, path::Path};

use crate::{
    engine::{
        diagnostic::{Fault, Report},
        geometry::Size,
        image::Alpha,
        theme::{PHONE, Source, Theme},
    },
    host::{config::Settings, disk},
};

/// More would only push other news out of the kernel's log.
const MOST_LOGGED: usize = 8;

/// The theme that is given, set or installed, else the built-in one; and what was wrong.
pub fn choose(given: Option<&Path>, settings: &Settings) -> Result<(Theme, Report), Report> {
    let source = match settings.theme_path(given) {
        None => Ok(Source::installed()),
        named => Source::named(disk::files(), named, PHONE).map_err(Report::from),
    };
    source.and_then(|source| load(&source, settings)).or_else(|faults| Ok((builtin()?, faults)))
}

fn load(source: &Source, settings: &Settings) -> Result<(Theme, Report), Report> {
    let crashed =
        || Fault::new("a decoder crashed on this theme", "please report it").in_file(source.path());
    panic::catch_unwind(|| Theme::load(source, settings.alpha))
        .unwrap_or_else(|_| Err(crashed().into()))
}

/// A theme is chosen before its screen is known. A source tree may have a density that suits it better.
pub fn for_screen(theme: &Theme, screen: Size, settings: &Settings) -> Option<Theme> {
    let loaded = load(&theme.source.for_screen(screen)?, settings);
    let (Ok((_, faults)) | Err(faults)) = &loaded;
    log_faults(faults);
    loaded.ok().map(|(theme, _)| theme)
}

pub fn choose_and_log(given: Option<&Path>, settings: &Settings) -> Result<Theme, Report> {
    let (theme, report) = choose(given, settings)?;
    log_faults(&report);
    log::info!("theme: {}", theme.source.path().display());
    Ok(theme)
}

pub fn builtin() -> Result<Theme, Report> {
    Theme::load(&Source::builtin(), Alpha::Flatten).map(|(theme, _)| theme)
}

pub fn log_faults(report: &Report) {
    report.0.iter().take(MOST_LOGGED).for_each(|found| log::warn!("{}", found.one_line()));
    if report.0.len() > MOST_LOGGED {
        log::warn!("and {} more faults", report.0.len() - MOST_LOGGED);
    }
}
