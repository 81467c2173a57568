//! Turns signals into events for the preview's main loop.

use std::thread;

use anyhow::Result;
use nix::sys::signal::{SigSet, Signal};

use super::virtual_terminal::{ACQUIRE_SIGNAL, RELEASE_SIGNAL};
use crate::{linux::signals::exit_signals, studio::preview::event::PreviewEvent};

fn handled_signals() -> SigSet {
    exit_signals() | RELEASE_SIGNAL | ACQUIRE_SIGNAL
}

/// Call this before starting any thread, because new threads inherit the signal mask.
pub fn block_signals() -> Result<()> {
    Ok(handled_signals().thread_block()?)
}

pub fn listen_for_signals(send: impl Fn(PreviewEvent) + Send + 'static) -> Result<()> {
    block_signals()?;
    thread::spawn(move || {
        while let Ok(signal) = handled_signals().wait() {
            send(match signal {
                RELEASE_SIGNAL => PreviewEvent::VtSwitch { is_active: false },
                ACQUIRE_SIGNAL => PreviewEvent::VtSwitch { is_active: true },
                Signal::SIGUSR1 => PreviewEvent::TestPanic,
                _ => PreviewEvent::ExitSignal,
            });
        }
    });
    Ok(())
}
