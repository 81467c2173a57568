//! The parts of the preview that need Linux.

pub mod drm_console;
pub mod virtual_terminal;
