//! Displays: DRM/KMS, fbdev and plain memory behind one trait.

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
