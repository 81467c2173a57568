//! Pixels, whatever they are for: PNG rules, strips, animations, scaling, the tile store and fonts.

pub mod animation;
mod bitmap;
mod colours;
pub mod decoding;
pub mod font;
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

pub use bitmap::{BLACK, Bitmap, Rgb};
pub use colours::{Colours, OPAQUE, Rgba, blend, share};
pub use decoding::{Alpha, Png};
