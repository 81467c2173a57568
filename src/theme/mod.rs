//! Themes: what one says, and where its files are.

mod arguments;
pub mod builtin;
mod describing;
pub mod description;
mod loaded;
pub mod loader;
pub mod lookup;
pub mod parser;
#[cfg(test)]
pub mod tests;
pub mod undescribed;

#[cfg(feature = "studio")]
pub use describing::{describe, text_of};
pub use loaded::{Field, Image, PngFile, Theme, Typeface};
pub use lookup::Source;
