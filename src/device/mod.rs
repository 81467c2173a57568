//! The loops of `run` and `monitor`, and what they would use on this machine.

mod front;
mod heartbeat;
mod installed;
pub mod inventory;
mod limiter;
pub mod monitor;
pub mod occasion;
pub mod snapshot;
pub mod themes;

pub use heartbeat::{Options, run};
pub use limiter::restore_charging;
