//! Installs offcharge as the charger of an Android system, and removes it again.
//!
//! `plan` decides what to change, and only reads. `writer` and `uninstall` make the changes. Each of their steps
//! is atomic, and the `manifest` names a change before it is made, so they can be interrupted at any time.

pub mod changes;
mod elf;
pub mod manifest;
pub mod plan;
pub mod settings_file;
pub mod theme_files;
pub mod uninstall;
pub mod writer;
