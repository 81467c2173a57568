//! Themes: finds a theme's files, parses its `animation.txt`, and loads its images and fonts.

mod argument_parser;
pub mod builtin;
mod builtin_font;
mod condition_parser;
pub mod density;
mod discovery;
pub mod legacy;
mod loaded_theme;
pub mod loader;
mod missing_file_hints;
pub mod parser;
pub mod source;
pub mod spec;
mod spec_reader;
pub mod template;
#[cfg(test)]
pub mod tests;

pub use discovery::DEFAULT_SCREEN;
pub use loaded_theme::{PngFile, TextScale, Theme, ThemeImage};
pub use source::ThemeSource;
pub use spec_reader::{read_animation_txt, read_spec};
