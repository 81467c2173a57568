//! The real machine: the loops of `run` and `monitor`, and all that they talk to.

mod android;
mod changes;
mod heartbeat;
mod input;
pub mod inventory;
mod lights;
pub mod logger;
pub mod markers;
pub mod monitor;
mod poller;
mod power;
mod rtc;
mod sleep;
pub mod themes;
mod uptime;

pub use heartbeat::{Options, run};
#[cfg(feature = "studio")]
pub use poller::{ending_signals, panic_if_asked};
pub use uptime::Uptime;

/// Whether acts on the machine are carried out, or only logged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Real,
    DryRun,
}
