//! Android support: system properties, init's scripts, SELinux domains, and the `invalid_charger` switch.
//!
//! This program is statically linked and cannot call bionic (Android's C library). So it parses the files in
//! which init stores the properties.

mod byte_reader;
pub mod disk_tree;
pub mod file_tree;
pub mod init;
pub mod invalid_charger;
pub mod memory_tree;
pub mod own_service;
mod properties;
pub mod property_area;
pub mod property_index;
pub mod property_service;
pub mod selinux;
pub mod stored_properties;

pub use properties::{Properties, is_android};
