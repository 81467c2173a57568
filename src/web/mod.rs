//! The studio as one web page: the browser's driver of the charger and the renderer.
//!
//! The script in `page/` sends each act of the user as a request, and shows the answer. It knows no
//! rule of themes or of behaviour.

mod archive;
mod controls;
mod delivery;
mod desk;
mod downloads;
mod exports;
mod folder;
mod messages;
mod screen;
mod swapping;
mod tree;
