//! The WebAssembly module of the studio web page. It runs the charger and the renderer in a browser.
//!
//! The scripts in `page/` send each user action to this module as a request, and display the response.
//! All logic about themes and charger behaviour is on the Rust side.

mod canvas;
mod controls;
mod downloads;
mod editing;
mod file_placement;
mod file_replacement;
mod history;
mod import;
mod messages;
mod remedies;
mod requests;
mod session;
mod storage;
mod theme_folder;
mod upload;
mod warnings;
mod wasm_exports;
