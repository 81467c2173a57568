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
    /// Such as a connector's name.
    pub name: String,
    pub size: Size,
    pub format: PixelFormat,
    /// What it takes to look upright, by the way that the panel is mounted.
    pub rotation: Rotation,
    pub refresh: Option<Duration>,
    /// There is a second panel like it, and the lid chooses between them.
    pub is_one_of_two: bool,
}

impl PanelInfo {
    pub fn new(device: &Path, name: &str, size: Size, format: PixelFormat) -> Self {
        let (device, name) = (device.to_owned(), name.to_owned());
        Self {
            device,
            name,
            size,
            format,
            rotation: Rotation::Deg0,
            refresh: None,
            is_one_of_two: false,
        }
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
    /// [`Display::read_events`] will tell when it is shown.
    Pending,
    /// The picture may not have arrived: draw it and present it again.
    Retry,
}

/// No call waits for a flip. An error of the kind `ResourceBusy` means "try again later".
pub trait Display {
    fn panel(&self) -> &PanelInfo;

    /// The buffer that the next `present` shows.
    fn canvas(&mut self) -> io::Result<Canvas<'_>>;

    /// Shows the canvas, and switches the panel on if it is off.
    fn present(&mut self, damage: Rect) -> io::Result<PresentResult>;

    fn blank(&mut self) -> io::Result<()>;

    /// The backlight has been switched on, for a picture that is shown.
    fn on_backlight(&mut self) {}

    /// Forgets what the buffers hold and whether the panel is on, as after a suspend.
    fn invalidate(&mut self);

    /// Readable when there is something for `read_events`.
    fn event_fd(&self) -> Option<BorrowedFd<'_>> {
        None
    }

    /// Whether a flip has completed.
    fn read_events(&mut self) -> io::Result<bool> {
        Ok(false)
    }
}

pub fn buffer_too_small() -> io::Error {
    io::Error::other("its buffer is too small for its screen")
}
