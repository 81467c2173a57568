//! The parts of the preview that need Linux: DRM/KMS and fbdev consoles, and signals.

mod drm_console;
mod signals;
mod virtual_terminal;

use std::env;

use anyhow::Result;
pub use signals::{block_signals, listen_for_signals};

use super::session::PreviewSession;
pub use crate::linux::display::DisplaySpec as ConsoleSpec;
use crate::{engine::render::FormatOverride, linux::display::DisplayOptions};

pub fn has_desktop() -> bool {
    ["WAYLAND_DISPLAY", "DISPLAY"]
        .iter()
        .any(|name| env::var_os(name).is_some_and(|value| !value.is_empty()))
}

pub fn run_console(
    spec: &ConsoleSpec,
    format: FormatOverride,
    session: &mut PreviewSession,
) -> Result<()> {
    let options = DisplayOptions { format, ..DisplayOptions::default() };
    drm_console::run(drm_console::open(spec, &options)?, spec, &options, session)
}

/// Runs the preview on this machine's own display. Returns false at once if there is none that the user can see.
pub fn try_console(
    has_terminal: bool,
    format: FormatOverride,
    session: &mut PreviewSession,
) -> Result<bool> {
    let options = DisplayOptions { format, ..DisplayOptions::default() };
    // A user on a remote terminal, such as SSH, cannot see this machine's display.
    if has_terminal && !virtual_terminal::stdin_is_vt() {
        return Ok(false);
    }
    let Ok(display) = ConsoleSpec::Auto.open(&options) else { return Ok(false) };
    drm_console::run(display, &ConsoleSpec::Auto, &options, session)?;
    Ok(true)
}
