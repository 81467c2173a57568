//! Display output. The DRM/KMS, fbdev and in-memory backends all implement the [`Display`] trait.

pub mod console;
mod drm;
mod fbdev;
mod interface;
mod memory;
mod presenter;
mod selection;

pub use interface::{Display, PanelInfo, PresentResult};
pub use presenter::Presenter;
pub use selection::{DisplayOptions, DisplaySpec, connections};
