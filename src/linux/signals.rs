//! The signals that end the program.

use nix::sys::signal::{SigSet, Signal};

/// Left to their defaults, these would end the program without handing anything back.
pub fn exit_signals() -> SigSet {
    Signal::SIGTERM | Signal::SIGINT | Signal::SIGHUP | Signal::SIGQUIT | Signal::SIGUSR1
}

/// Lets tests see what a panic leaves behind. A release build just ends.
pub fn panic_if_asked(signal: Signal) {
    debug_assert_ne!(signal, Signal::SIGUSR1, "a test asks for a panic");
}
