//! The charger's logic, the themes and the renderer. The engine opens no file, reads no clock and imports
//! no other folder of `src/`. The caller passes in the time, and provides files through [`vfs::Vfs`].
//!
//! The same code therefore runs on a device, in the simulator and in a browser.

pub mod backoff;
pub mod charger;
pub mod diagnostic;
pub mod embedded_fs;
pub mod geometry;
pub mod image;
pub mod lexer;
pub mod paths;
pub mod render;
pub mod supply_settings;
pub mod text;
pub mod text_file;
pub mod theme;
pub mod vfs;
