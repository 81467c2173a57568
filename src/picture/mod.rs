//! Pixels, whatever they are for: PNG rules, strips, animations, scaling, the tile store and fonts.

pub mod animation;
mod bitmap;
pub mod cells;
mod colours;
pub mod decoding;
mod filter;
pub mod font;
pub mod glyph;
mod kerning;
pub mod limits;
pub mod outline;
mod relay;
mod rows;
mod scale;
pub mod store;
pub mod strip;
#[cfg(test)]
pub mod tests;
mod writer;

#[cfg(any(test, feature = "workbench"))]
pub use bitmap::Bitmap;
pub use bitmap::{BLACK, Rgb};
#[cfg(feature = "workbench")]
pub use colours::onto_black;
pub use colours::{Colours, OPAQUE, blend, share};
pub use decoding::{Alpha, Png};
