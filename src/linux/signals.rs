//! The signals that end the program.

use nix::sys::{
    signal::{SigSet, Signal},
    signalfd::SignalFd,
};

/// These signals must be handled, because their default action exits without releasing the hardware.
pub fn exit_signals() -> SigSet {
    Signal::SIGTERM | Signal::SIGINT | Signal::SIGHUP | Signal::SIGQUIT | Signal::SIGUSR1
}

pub fn read_signal(signals: &SignalFd) -> Option<Signal> {
    Signal::try_from(signals.read_signal().ok()??.ssi_signo as i32).ok()
}

/// Panics on SIGUSR1 in a debug build, so that tests can check the clean-up after a panic.
/// A release build exits normally.
pub fn panic_on_sigusr1(signal: Signal) {
    debug_assert_ne!(signal, Signal::SIGUSR1, "SIGUSR1 requested a test panic");
}
