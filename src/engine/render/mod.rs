//! Turns a scene (what the screen should show) into pixels. It positions images and text, rotates them,
//! converts them to the display's pixel format, and redraws only the areas that have changed.

#[cfg(test)]
mod allocation_tests;
mod apng_playback;
mod blitter;
#[cfg(test)]
mod cache_tests;
mod canvas;
mod clock;
mod compositor;
mod damage;
mod dirty_grid;
mod dither;
mod format_override;
mod gauge_mask;
mod layout;
mod layout_builder;
mod memory_use;
mod painter;
mod pixel_format;
mod pixel_writer;
mod renderer;
mod rotation;
mod screenshot;
mod shaped_label;
mod sizing;
mod sprite_cache;
mod test_card;
#[cfg(test)]
mod tests;
mod text_cache;
mod text_label;
mod text_placement;
mod viewport;
mod visible_texts;

pub use canvas::Canvas;
pub use clock::{Clock, TimeOfDay};
pub use format_override::{FormatOverride, MinuiFormat};
pub use gauge_mask::Visibility;
pub use layout::{BufferContents, BufferedImage, Layout, PlacedSprite};
pub use painter::{Painter, damage_rect};
pub use pixel_format::{Channel, PixelFormat};
pub use renderer::Renderer;
pub use rotation::Rotation;
pub use screenshot::{cell_pixels, screenshot};
pub use sprite_cache::{CacheOptions, DEFAULT_CACHE_BYTES};
pub use text_placement::TextExtent;
pub use viewport::{Viewport, ViewportSettings};
