//! Themes: finds a theme's files, parses its `animation.txt`, and loads its images and fonts.

mod argument_parser;
pub mod builtin;
mod condition_parser;
pub mod density;
mod discovery;
pub mod fallback_pictures;
pub mod file_lookup;
mod line_options;
mod loaded_theme;
pub mod loader;
mod missing_file_hints;
pub mod parser;
pub mod position;
pub mod spec;
mod spec_reader;
pub mod strings;
#[cfg(test)]
pub mod tests;
mod text_fonts;
pub mod text_template;
pub mod without_animation_txt;

pub use discovery::DEFAULT_SCREEN;
pub use file_lookup::ThemeSource;
pub use loaded_theme::{PngFile, Theme, ThemeImage};
pub use spec_reader::{read_animation_txt, read_spec};
pub use text_fonts::{FontLoader, TextFont, TextScale};
