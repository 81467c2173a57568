//! The interactive preview. It runs the device's state machine and renderer with a fake battery, and shows
//! the result on a Linux console, in a window or in a terminal.

mod battery_keys;
mod controls;
mod event;
mod event_loop;
mod session;
#[cfg_attr(not(any(target_os = "linux", target_os = "android")), path = "other_systems.rs")]
mod system;
mod terminal;
mod theme_watcher;
mod view;
mod window;
mod zoom;

use std::{
    io::{self, IsTerminal},
    str::FromStr,
};

use anyhow::Result;
pub use session::PreviewSession;
use system::ConsoleSpec;

use crate::{engine::geometry::Size, host::config::Settings};

/// The value of the preview's `--display` option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PreviewDisplay {
    Auto,
    Window,
    Terminal,
    /// Nothing is shown. `memory:WxH` also gives the screen's size.
    Headless(Option<Size>),
    Console(ConsoleSpec),
}

impl FromStr for PreviewDisplay {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match Vec::from_iter(text.split(':'))[..] {
            ["auto"] => Ok(Self::Auto),
            ["window"] => Ok(Self::Window),
            ["terminal"] => Ok(Self::Terminal),
            ["none"] => Ok(Self::Headless(None)),
            ["memory", size, ..] => Ok(Self::Headless(Some(size.parse()?))),
            _ => text
                .parse()
                .map(Self::Console)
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
    match display {
        PreviewDisplay::Auto => return run_auto(session, settings),
        PreviewDisplay::Window => window::run(window::connect()?, session)?,
        PreviewDisplay::Terminal => terminal::run(session)?,
        PreviewDisplay::Headless(_) => run_headless(session)?,
        PreviewDisplay::Console(spec) => system::run_console(spec, settings.pixel_format, session)?,
    }
    Ok(true)
}

/// Tries a window, then the console, then the terminal. Returns false if none of them is available.
fn run_auto(session: &mut PreviewSession, settings: &Settings) -> Result<bool> {
    if system::has_desktop() {
        match window::connect() {
            Ok(winit_loop) => {
                window::run(winit_loop, session)?;
                return Ok(true);
            }
            Err(error) => log::warn!("{error:#}"),
        }
    }
    let has_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
    if system::try_console(has_terminal, settings.pixel_format, session)? {
        return Ok(true);
    }
    if has_terminal {
        terminal::run(session)?;
    }
    Ok(has_terminal)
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
