//! Decodes PNG files (single images, Android's multi-frame strips and animated PNGs), scales images, stores
//! them as small square tiles, and loads fonts.

pub mod apng;
mod bitmap;
pub mod bitmap_font;
mod colour_format;
pub mod font;
pub mod glyph;
mod kerning;
pub mod limits;
pub mod memory_check;
pub mod outline_font;
pub mod png_decoder;
mod row_conversion;
mod row_pipeline;
mod row_scaler;
mod scale;
mod single_image;
pub mod strip;
#[cfg(test)]
pub mod tests;
pub mod tile_store;
mod tile_writer;
mod triangle_filter;

pub use bitmap::{BLACK, Bitmap, Rgb};
pub use colour_format::{
    ColourFormat, OPAQUE, Rgba, TRANSPARENT, blend, premultiply, scale_by_alpha,
};
pub use png_decoder::{AlphaMode, PngDecoder};
pub use scale::Scaling;
