//! The part of the event loop that every kind of preview display shares.

use std::{
    io::{self, Write},
    sync::mpsc::{self, Receiver, Sender},
    thread,
    time::Instant,
};

use anyhow::Result;
use nix::sys::signal::{SigSet, Signal};

use super::{
    controls::{KeyInput, PreviewControl},
    session::PreviewSession,
    vt,
};
use crate::linux::signals::{exit_signals, panic_if_asked};

/// What other threads tell the loop.
#[derive(Clone, Copy, Debug)]
pub enum Message {
    Input(KeyInput),
    Saved,
    Signal(Signal),
    /// The keyboard has gone, or asks to quit in a way of its own.
    End,
}

/// Blocks the signals that we answer. Threads inherit that, so this comes before the first.
pub fn block_signals() -> Result<SigSet> {
    let signals = exit_signals() | vt::RELEASE | vt::ACQUIRE;
    signals.thread_block()?;
    Ok(signals)
}

/// Sends signals and saves to `send`.
pub fn listen(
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

pub fn channel(session: &mut PreviewSession) -> Result<(Sender<Message>, Receiver<Message>)> {
    let (sender, receiver) = mpsc::channel();
    let listener = sender.clone();
    listen(session, move |message| _ = listener.send(message))?;
    Ok((sender, receiver))
}

/// Waits until `deadline` for a message, and yields it with all that have come since.
pub fn messages(receiver: &Receiver<Message>, deadline: Instant) -> impl Iterator<Item = Message> {
    let first = receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    first.into_iter().chain(receiver.try_iter())
}

/// Returns whether to go on.
pub fn deliver(message: Message, session: &mut PreviewSession) -> bool {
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

pub fn print_messages(session: &mut PreviewSession) {
    for message in session.take_messages() {
        let _ = writeln!(io::stdout(), "{message}");
    }
}
