//! The screen that a switched-off phone, tablet or handheld shows while it charges.
//!
//! The interface is the command line. This library offers only [`main`], the program itself.

mod asset;
mod battery;
mod board;
mod bug_report;
mod charger;
mod cli;
mod config;
mod device;
mod diagnostic;
mod disk;
mod display;
mod files;
mod geometry;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod overrides;
mod paths;
mod picture;
mod refusals;
mod render;
mod saving;
#[cfg(test)]
#[path = "../tests/it/shared.rs"]
mod shared;
#[cfg(feature = "studio")]
mod studio;
mod text;
mod theme;
#[cfg(feature = "studio")]
mod workbench;

pub use cli::main;
