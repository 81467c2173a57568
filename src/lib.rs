//! The screen that a switched-off phone, tablet or handheld shows while it charges.
//!
//! The interface is the command line. This library offers only [`main`], the program itself.

// The page uses a part of what it shares with the program, whose builds find what is really dead.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

#[cfg(feature = "workbench")]
mod authoring;
mod engine;
#[cfg(unix)]
mod host;
#[cfg(feature = "web")]
mod web;

// The rest needs Linux.
#[cfg(unix)]
mod cli;
#[cfg(feature = "internals")]
#[doc(hidden)]
#[path = "cli/internals.rs"]
pub mod internals;
#[cfg(unix)]
mod linux;
#[cfg(test)]
#[path = "../tests/it/support/shared_data.rs"]
mod shared;
#[cfg(feature = "studio")]
mod studio;

#[cfg(unix)]
pub use cli::main;
