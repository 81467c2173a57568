//! Android support: reading and setting system properties, and the `invalid_charger` switch.
//!
//! This program is statically linked and cannot call bionic (Android's C library). So it parses the files in
//! which init stores the properties.

mod byte_reader;
pub mod invalid_charger;
mod properties;
pub mod property_area;
pub mod property_index;
pub mod property_service;

pub use properties::Properties;
