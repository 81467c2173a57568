//! The real charger and renderer on a desk: on a console, in a window or in a terminal.

mod console;
mod controls;
mod event_loop;
mod session;
mod terminal;
mod view;
mod vt;
mod watch;
mod window;

use std::{
    env,
    io::{self, IsTerminal},
    str::FromStr,
};

use anyhow::Result;
use event_loop::{channel, deliver, messages, print_messages};
pub use session::PreviewSession;

use crate::{
    host::config::Settings,
    linux::display::{DisplayOptions, DisplaySpec},
};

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
                .map_err(|it| it.replace("use auto,", "use auto, window, terminal,")),
        }
    }
}

/// Returns `false` at once if `auto` finds no place to show anything.
pub fn run(
    place: &PreviewDisplay,
    session: &mut PreviewSession,
    settings: &Settings,
) -> Result<bool> {
    let wishes = DisplayOptions { format: settings.pixel_format, ..DisplayOptions::default() };
    let has_terminal = io::stdin().is_terminal() && io::stdout().is_terminal();
    match place {
        PreviewDisplay::Window => window::run(window::connect()?, session)?,
        PreviewDisplay::Terminal => terminal::run(session)?,
        PreviewDisplay::Display(DisplaySpec::Memory(..) | DisplaySpec::None) => {
            run_unseen(session)?
        }
        PreviewDisplay::Display(DisplaySpec::Auto) => {
            let has_desktop = ["WAYLAND_DISPLAY", "DISPLAY"]
                .iter()
                .any(|name| env::var_os(name).is_some_and(|it| !it.is_empty()));
            let desktop = has_desktop
                .then(window::connect)
                .and_then(|it| it.inspect_err(|error| log::warn!("{error:#}")).ok());
            // Someone at the far end of a terminal cannot see this machine's screen.
            let is_here = vt::is_standard_input() || !has_terminal;
            if let Some(desktop) = desktop {
                window::run(desktop, session)?;
            } else if let Some(display) =
                is_here.then(|| DisplaySpec::Auto.open(&wishes).ok()).flatten()
            {
                console::run(display, &DisplaySpec::Auto, &wishes, session)?;
            } else if has_terminal {
                terminal::run(session)?;
            } else {
                return Ok(false);
            }
        }
        PreviewDisplay::Display(spec) => {
            console::run(console::open(spec, &wishes)?, spec, &wishes, session)?
        }
    }
    Ok(true)
}

/// With no picture and no keys, there are still the messages on saves and on what the device would do.
fn run_unseen(session: &mut PreviewSession) -> Result<()> {
    let (_, receiver) = channel(session)?;
    session.messages.push("previewing with no picture; Ctrl-C quits".into());
    loop {
        let deadline = session.tick();
        print_messages(session);
        for message in messages(&receiver, deadline) {
            if !deliver(message, session) {
                return Ok(());
            }
        }
    }
}
