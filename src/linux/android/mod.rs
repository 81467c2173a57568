//! Android's init, and its properties.
//!
//! A static Linux program has no bionic to ask, so it reads the files that init keeps them in.

mod byte_reader;
pub mod invalid_charger;
mod properties;
pub mod property_area;
pub mod property_index;
pub mod property_service;

pub use properties::Properties;
