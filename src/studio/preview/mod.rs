//! The real charger and renderer on a desk: on a console, in a window or in a terminal.

mod console;
mod controls;
mod session;
mod terminal;
mod view;
mod vt;
mod watch;
mod window;

use std::{
    env,
    io::{self, IsTerminal, Write},
    str::FromStr,
    sync::mpsc::{self, Receiver, Sender},
    thread,
    time::Instant,
};

use anyhow::Result;
use controls::{KeyInput, PreviewControl};
use nix::sys::signal::{SigSet, Signal};
pub use session::PreviewSession;

use crate::{
    host::config::Settings,
    linux::{
        display::{DisplayOptions, DisplaySpec},
        signals::{exit_signals, panic_if_asked},
    },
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

/// What other threads tell the loop.
#[derive(Clone, Copy, Debug)]
enum Message {
    Input(KeyInput),
    Saved,
    Signal(Signal),
    /// The keyboard has gone, or asks to quit in a way of its own.
    End,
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

/// Blocks the signals that we answer. Threads inherit that, so this comes before the first.
fn block_signals() -> Result<SigSet> {
    let signals = exit_signals() | vt::RELEASE | vt::ACQUIRE;
    signals.thread_block()?;
    Ok(signals)
}

/// Sends signals and saves to `send`.
fn listen(
    session: &mut PreviewSession,
    send: impl Fn(Message) + Clone + Send + 'static,
) -> Result<()> {
    let (signals, on_signal) = (block_signals()?, send.clone());
    thread::spawn(move || {
        std::iter::from_fn(|| signals.wait().ok()).map(Message::Signal).for_each(on_signal)
    });
    session.watch(move || send(Message::Saved));
    Ok(())
}

fn channel(session: &mut PreviewSession) -> Result<(Sender<Message>, Receiver<Message>)> {
    let (sender, receiver) = mpsc::channel();
    let listener = sender.clone();
    listen(session, move |message| _ = listener.send(message))?;
    Ok((sender, receiver))
}

/// Waits until `deadline` for a message, and yields it with all that have come since.
fn messages(receiver: &Receiver<Message>, deadline: Instant) -> impl Iterator<Item = Message> {
    let first = receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    first.into_iter().chain(receiver.try_iter())
}

/// Returns whether to go on.
fn deliver(message: Message, session: &mut PreviewSession) -> bool {
    match message {
        // On its release, so that the key's auto-repeat does not run on into the shell.
        Message::Input(KeyInput { control: PreviewControl::Quit, is_down }) => return is_down,
        Message::Input(input) => session.on_input(input),
        Message::Saved => session.on_save(),
        Message::Signal(signal) => {
            panic_if_asked(signal);
            return !exit_signals().contains(signal);
        }
        Message::End => return false,
    }
    true
}

fn print_messages(session: &mut PreviewSession) {
    for message in session.take_messages() {
        let _ = writeln!(io::stdout(), "{message}");
    }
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
