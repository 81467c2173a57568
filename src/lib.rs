//! The screen that a switched-off phone, tablet or handheld shows while it charges.
//!
//! The interface is the command line. This library offers only [`main`], the program itself.

// The page uses a part of what it shares with the program, whose builds find what is really dead.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod asset;
mod backoff;
mod charger;
mod diagnostic;
mod geometry;
mod overrides;
mod paths;
mod picture;
mod render;
mod text;
mod theme;
#[cfg(feature = "web")]
mod web;
mod words;
#[cfg(feature = "workbench")]
mod workbench;

// The rest needs Linux.
#[cfg(unix)]
mod battery;
#[cfg(unix)]
mod board;
#[cfg(unix)]
mod bug_report;
#[cfg(unix)]
mod cli;
#[cfg(unix)]
mod config;
#[cfg(unix)]
mod device;
#[cfg(unix)]
mod disk;
#[cfg(unix)]
mod display;
#[cfg(unix)]
mod files;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
#[cfg(unix)]
mod refusals;
#[cfg(unix)]
mod saving;
#[cfg(test)]
#[path = "../tests/it/shared.rs"]
mod shared;
#[cfg(feature = "studio")]
mod studio;

#[cfg(unix)]
pub use cli::main;
