//! From a scene to pixels: layout, text, rotation, pixel formats and damage.

#[cfg(test)]
mod allocation_tests;
mod blitter;
mod canvas;
mod clock;
mod compositor;
mod damage;
mod dirty_grid;
mod dither;
mod format_override;
mod gauge_mask;
mod layout;
mod painter;
mod pixel_format;
mod pixel_writer;
mod renderer;
mod rotation;
mod scene_layout;
#[cfg(feature = "workbench")]
mod screenshot;
mod sprite_cache;
#[cfg(test)]
mod tests;
mod text_label;
mod viewport;

pub use canvas::Canvas;
pub use clock::Clock;
#[cfg(feature = "workbench")]
pub use clock::ClockTime;
pub use format_override::{FormatWish, MinuiFormat};
pub use layout::{Contents, Layout};
pub use painter::{Painter, damage};
pub use pixel_format::{Channel, PixelFormat};
pub use renderer::Stage;
pub use rotation::Rotation;
#[cfg(feature = "workbench")]
pub use screenshot::screenshot;
pub use viewport::Framing;
#[cfg(feature = "workbench")]
pub use viewport::Room;
