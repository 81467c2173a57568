//! Themes: what one says, and where its files are.

mod arguments;
pub mod builtin;
mod builtin_font;
pub mod density;
mod describing;
pub mod description;
mod finding;
mod loaded;
pub mod loader;
pub mod lookup;
mod missing;
pub mod parser;
mod terms;
#[cfg(test)]
pub mod tests;
pub mod undescribed;
pub mod wording;

#[cfg(feature = "workbench")]
pub use describing::{describe, text_of};
pub use finding::PHONE;
pub use loaded::{Image, PngFile, TextScale, Theme};
pub use lookup::Source;
