//! The studio as one web page: the browser's driver of the charger and the renderer.
//!
//! The script in `page/` sends each act of the user as a request, and shows the answer. It knows no
//! rule of themes or of behaviour.

mod canvas;
mod controls;
mod downloads;
mod file_placement;
mod memory_fs;
mod messages;
mod session;
mod theme_folder;
mod upload;
mod wasm_exports;
mod zip;
