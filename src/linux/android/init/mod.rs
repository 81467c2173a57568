//! Reads the `.rc` scripts of Android's init, and finds the service that shows the charging screen.
//!
//! These modules write nothing, and read only through a `FileTree`.

pub mod boot;
pub mod charger;
mod lexer;
pub mod loader;
pub mod scripts;
#[cfg(test)]
mod tests;
