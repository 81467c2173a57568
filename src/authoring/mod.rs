//! Tools for making and testing themes, shared by the desktop commands and the web page.
//!
//! This code does not use the file system, the system clock or Linux APIs directly.

pub mod animation_encoder;
pub mod bitmap_ops;
pub mod check;
pub mod checksum_stamp;
pub mod compare_images;
pub mod contact_sheet;
mod decode_check;
pub mod diff;
pub mod export;
pub mod file_formats;
pub mod file_names;
pub mod find_theme;
pub mod image_file;
pub mod import;
pub mod junit;
pub mod language_sheet;
pub mod list_files;
pub mod load_theme;
pub mod memory_fs;
pub mod png_writer;
pub mod progress;
pub mod record_animation;
pub mod shell_quoting;
mod sim_settings;
pub mod simulator;
pub mod situation;
pub mod strip_frames;
pub mod strip_rows;
pub mod zip;
pub mod zip_mount;
mod zip_names;

pub use sim_settings::SimSettings;
