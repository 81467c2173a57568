//! Pixels, whatever they are for: PNG rules, strips, animations, scaling, the tile store and fonts.

pub mod apng;
mod bitmap;
pub mod bitmap_font;
mod colours;
pub mod font;
pub mod glyph;
mod kerning;
pub mod limits;
pub mod outline_font;
mod pipeline;
pub mod png_decoder;
mod row_conversion;
mod scale;
pub mod strip;
#[cfg(test)]
pub mod tests;
pub mod tile_store;
mod tile_writer;
mod triangle_filter;

pub use bitmap::Bitmap;
pub use bitmap::{BLACK, Rgb};
pub use colours::premultiply;
pub use colours::{ColourFormat, OPAQUE, blend, scale_by_alpha};
pub use png_decoder::{AlphaMode, PngDecoder};
