//! Display output. The DRM/KMS, fbdev and in-memory backends all implement the [`Display`] trait.

mod drm;
mod fbdev;
mod interface;
mod memory_display;
mod presenter;
mod selection;
pub mod text_console;

pub use interface::{Display, PanelInfo, PresentResult};
pub use presenter::Presenter;
pub use selection::{DisplayOptions, DisplaySpec, connections};
