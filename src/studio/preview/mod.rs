//! The interactive preview. It runs the device's state machine and renderer with a fake battery, and shows
//! the result on a Linux console, in a window or in a terminal.

mod battery_keys;
mod controls;
mod event_loop;
mod linux;
mod session;
mod terminal;
mod theme_watcher;
mod view;
mod window;
mod zoom;

use std::{
    env,
    io::{self, IsTerminal},
    str::FromStr,
};

use anyhow::Result;
use linux::{drm_console, virtual_terminal};
pub use session::PreviewSession;

use crate::{
    host::config::Settings,
    linux::display::{DisplayOptions, DisplaySpec},
};

/// The value of the preview's `--display` option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PreviewDisplay {
    Window,
    Terminal,
    Display(DisplaySpec),
}

impl FromStr for PreviewDisplay {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "window" => Ok(Self::Window),
            "terminal" => Ok(Self::Terminal),
            _ => text
                .parse()
                .map(Self::Display)
                .map_err(|error| error.replace("use auto,", "use auto, window, terminal,")),
        }
    }
}

/// Runs the preview until the user quits. Returns false at once if `--display auto` finds no desktop, display
/// or terminal.
pub fn run(
    display: &PreviewDisplay,
    session: &mut PreviewSession,
    settings: &Settings,
) -> Result<bool> {
    let options = DisplayOptions { format: settings.pixel_format, ..DisplayOptions::default() };
    match display {
        PreviewDisplay::Window => window::run(window::connect()?, session)?,
        PreviewDisplay::Terminal => terminal::run(session)?,
        PreviewDisplay::Display(DisplaySpec::Memory(..) | DisplaySpec::None) => {
            run_headless(session)?
        }
        PreviewDisplay::Display(DisplaySpec::Auto) => return run_auto(&options, session),
        PreviewDisplay::Display(spec) => {
            drm_console::run(drm_console::open(spec, &options)?, spec, &options, session)?
        }
    }
    Ok(true)
}

/// Tries a window, then the console, then the terminal. Returns false if none of them is available.
fn run_auto(options: &DisplayOptions, session: &mut PreviewSession) -> Result<bool> {
    let has_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
    let has_desktop = ["WAYLAND_DISPLAY", "DISPLAY"]
        .iter()
        .any(|name| env::var_os(name).is_some_and(|value| !value.is_empty()));
    if has_desktop {
        match window::connect() {
            Ok(winit_loop) => {
                window::run(winit_loop, session)?;
                return Ok(true);
            }
            Err(error) => log::warn!("{error:#}"),
        }
    }
    // A user on a remote terminal, such as SSH, cannot see this machine's display.
    let is_remote_terminal = !virtual_terminal::stdin_is_vt() && has_terminal;
    if !is_remote_terminal && let Ok(display) = DisplaySpec::Auto.open(options) {
        drm_console::run(display, &DisplaySpec::Auto, options, session)?;
    } else if has_terminal {
        terminal::run(session)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

/// Runs without a display or keys. It still prints the messages about reloads and what the device would do.
fn run_headless(session: &mut PreviewSession) -> Result<()> {
    let (_, receiver) = event_loop::open_channel(session)?;
    session.messages.push("previewing without a display; Ctrl-C quits".into());
    loop {
        let deadline = session.tick();
        event_loop::print_messages(session);
        for event in event_loop::wait_for_events(&receiver, deadline) {
            if !event_loop::handle_event(event, session) {
                return Ok(());
            }
        }
    }
}
