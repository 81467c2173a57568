//! What the studio's commands and the web page share. It knows no disk, no clock and no Linux.

pub mod check;
pub mod drawing;
pub mod export;
pub mod formats;
pub mod frames;
pub mod handset;
pub mod loading;
pub mod naming;
pub mod opening;
pub mod output;
pub mod pretend;
pub mod progress;
pub mod seal;
mod setup;
pub mod sheet;
mod stopwatch;
mod verify;
pub mod walking;

pub use setup::Setup;
