//! The trait that each kind of display implements.

use std::{
    io,
    os::fd::BorrowedFd,
    path::{Path, PathBuf},
    time::Duration,
};

use crate::engine::{
    geometry::{Rect, Size},
    render::{Canvas, PixelFormat, Rotation},
};

#[derive(Clone, Debug)]
pub struct PanelInfo {
    pub device: PathBuf,
    /// A name for the log, such as the name of the DRM connector.
    pub name: String,
    pub size: Size,
    pub format: PixelFormat,
    /// The rotation that makes the image upright, given how the panel is mounted.
    pub rotation: Rotation,
    /// The time between two refreshes, if it is known.
    pub refresh: Option<Duration>,
    /// True if there is a second panel of the same kind, so that the lid switch selects which one is used.
    pub is_selected_by_lid: bool,
}

impl PanelInfo {
    pub fn new(device: &Path, name: &str, size: Size, format: PixelFormat) -> Self {
        Self {
            device: device.to_owned(),
            name: name.to_owned(),
            size,
            format,
            rotation: Rotation::Deg0,
            refresh: None,
            is_selected_by_lid: false,
        }
    }

    /// Returns true if this is the panel that a foldable uses while it is closed.
    pub fn is_outer(&self, lid_closed: Option<bool>) -> bool {
        self.is_selected_by_lid && lid_closed == Some(true)
    }
}

impl std::fmt::Display for PanelInfo {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} ({}), {}, {}", self.device.display(), self.name, self.size, self.format)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PresentResult {
    Shown,
    /// A page flip has started. [`Display::read_events`] reports when it completes.
    Pending,
    /// The frame may not have reached the panel. The caller must draw and present it again.
    Retry,
}

/// A display backend. No method waits for a page flip. A `ResourceBusy` error means "try again later".
pub trait Display {
    fn panel(&self) -> &PanelInfo;

    /// Returns the number of buffers that the driver may allocate only when they are first written.
    fn lazy_buffer_count(&self) -> usize {
        0
    }

    /// Returns the buffer that the next `present` shows.
    fn canvas(&mut self) -> io::Result<Canvas<'_>>;

    /// Shows the buffer from `canvas`, and turns the panel on if it is off. `damage` is the changed area.
    fn present(&mut self, damage: Rect) -> io::Result<PresentResult>;

    fn blank(&mut self) -> io::Result<()>;

    /// Called after the backlight has been turned on for a frame that is already on the panel.
    fn on_backlight_enabled(&mut self) {}

    /// Marks the buffer contents and the panel's power state as unknown, for example after a suspend.
    fn invalidate(&mut self);

    /// Returns a descriptor that becomes readable when `read_events` should be called.
    fn event_fd(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// Reads the pending events. Returns true if a page flip has completed.
    fn read_events(&mut self) -> io::Result<bool> {
        Ok(false)
    }
}

pub fn buffer_too_small() -> io::Error {
    io::Error::other("the framebuffer is too small for the display's resolution")
}
