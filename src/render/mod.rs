//! From a scene to pixels: layout, text, rotation, pixel formats and damage.

#[cfg(test)]
mod allocations;
mod brush;
mod canvas;
mod changes;
mod clock;
mod compose;
mod cut;
mod dither;
mod format;
mod gallery;
mod grid;
mod label;
mod layout;
mod packing;
mod paint;
mod room;
mod rotation;
mod scenery;
#[cfg(feature = "workbench")]
mod screenshot;
mod stage;
#[cfg(test)]
mod tests;
mod wish;

pub use canvas::Canvas;
pub use clock::Clock;
pub use format::{Channel, PixelFormat};
pub use layout::{Contents, Layout};
pub use paint::{Painter, damage};
pub use room::Framing;
pub use rotation::Rotation;
pub use stage::Stage;
pub use wish::{FormatWish, MinuiFormat};
#[cfg(feature = "workbench")]
pub use {clock::ClockTime, room::Room, screenshot::screenshot};
