//! The screen that a switched-off phone, tablet or handheld shows while it charges.
//!
//! The interface is the command line. This library offers only [`main`], the program itself.
//! `docs/contributing/architecture.md` says what each module does, and which others it may import.

// The smaller builds use only a part of the shared code. The full build finds code that nothing uses.
#![cfg_attr(not(all(feature = "studio", feature = "web")), allow(dead_code, unused_imports))]

#[cfg(feature = "workbench")]
mod authoring;
#[cfg(not(target_family = "wasm"))]
mod cli;
mod engine;
#[cfg(not(target_family = "wasm"))]
mod host;
#[cfg(feature = "internals")]
#[doc(hidden)]
#[path = "cli/internals.rs"]
pub mod internals;
#[cfg(any(target_os = "linux", target_os = "android"))]
mod linux;
#[cfg(test)]
#[path = "../tests/it/support/shared_data.rs"]
mod shared_data;
#[cfg(feature = "studio")]
mod studio;
#[cfg(feature = "web")]
mod web;

#[cfg(not(target_family = "wasm"))]
pub use cli::main;
