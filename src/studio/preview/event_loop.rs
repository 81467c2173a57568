//! The part of the event loop that every kind of preview display shares.

use std::{
    io::{self, Write},
    sync::mpsc::{self, Receiver, Sender},
    time::Instant,
};

use anyhow::Result;

use super::{
    controls::{KeyInput, PreviewControl},
    event::PreviewEvent,
    session::PreviewSession,
    system::listen_for_signals,
};

/// Starts the threads that call `send` when a signal arrives or a file of the theme changes.
pub fn start_listeners(
    session: &mut PreviewSession,
    send: impl Fn(PreviewEvent) + Clone + Send + 'static,
) -> Result<()> {
    listen_for_signals(send.clone())?;
    session.watch_theme(move || send(PreviewEvent::ThemeChanged));
    Ok(())
}

/// Returns a channel that receives signals and theme changes. The caller uses the sender for key events.
pub fn open_channel(
    session: &mut PreviewSession,
) -> Result<(Sender<PreviewEvent>, Receiver<PreviewEvent>)> {
    let (sender, receiver) = mpsc::channel();
    let listener_sender = sender.clone();
    start_listeners(session, move |event| _ = listener_sender.send(event))?;
    Ok((sender, receiver))
}

/// Waits until an event arrives or `deadline` passes, and then yields all the queued events.
pub fn wait_for_events(
    receiver: &Receiver<PreviewEvent>,
    deadline: Instant,
) -> impl Iterator<Item = PreviewEvent> {
    let first = receiver.recv_timeout(deadline.saturating_duration_since(Instant::now()));
    first.into_iter().chain(receiver.try_iter())
}

/// Handles one event. Returns false if the preview must quit.
pub fn handle_event(event: PreviewEvent, session: &mut PreviewSession) -> bool {
    match event {
        // Quit only when the key is released, so that the shell does not receive the key's auto-repeat.
        PreviewEvent::Input(KeyInput { control: PreviewControl::Quit, is_down }) => return is_down,
        PreviewEvent::Input(input) => session.on_input(input),
        PreviewEvent::ThemeChanged => session.schedule_reload(),
        PreviewEvent::TerminalResized | PreviewEvent::VtSwitch { .. } => {}
        PreviewEvent::TestPanic => {
            debug_assert!(false, "SIGUSR1 requested a test panic");
            return false;
        }
        PreviewEvent::ExitSignal | PreviewEvent::InputEnded => return false,
    }
    true
}

pub fn print_messages(session: &mut PreviewSession) {
    for message in session.take_messages() {
        let _ = writeln!(io::stdout(), "{message}");
    }
}
