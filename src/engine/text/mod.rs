//! Shaped text: chooses a font for each cluster, orders right-to-left text, shapes it and breaks it into lines.

pub mod builtin_font;
pub mod characters;
mod font_stack;
mod line_layout;
mod shaping;
mod system_fonts;

pub use font_stack::{FontStack, OpenFace};
pub use line_layout::{Alignment, BlockStyle, TextBlock, lay_out};
pub use system_fonts::SystemFonts;
