//! Puts frames on a display and turns it off, and reopens the display after a failure.
//!
//! Nothing here waits, and no failure of a display reaches the caller: it is logged and retried.

#[cfg(test)]
mod tests;

use std::{
    io, mem,
    os::{fd::BorrowedFd, unix::fs::MetadataExt},
    path::Path,
    time::Duration,
};

use super::{Display, DisplayOptions, PanelInfo, PresentResult, selection::FailedDevice};
use crate::engine::{
    backoff::Backoff,
    geometry::Size,
    render::{self, BufferContents, FormatOverride, Layout, Painter, Renderer, Rotation},
};

/// A page flip that has not completed this long after it started is no longer waited for.
const FLIP_TIMEOUT: Duration = Duration::from_secs(1);
const RETRY_BACKOFF: Backoff = Backoff::new(Duration::from_millis(20), Duration::from_secs(60));

pub type DisplayOpener = Box<dyn FnMut(&DisplayOptions) -> anyhow::Result<Box<dyn Display>>>;

pub struct Presenter {
    opener: DisplayOpener,
    options: DisplayOptions,
    /// The `rotation` setting, which overrides the rotation that the panel reports.
    rotation: Option<Rotation>,
    /// The same for the outer panel of a foldable.
    pub outer_rotation: Option<Rotation>,
    /// If true, no panel is opened, or turned on or off. One that is on still shows frames, and black in place of "off".
    pub is_power_locked: bool,
    output: Option<OpenDisplay>,
    is_newly_opened: bool,
    wants_screen_on: bool,
    retry: Backoff,
    retry_at: Option<Duration>,
    last_warning: String,
}

struct OpenDisplay {
    display: Box<dyn Display>,
    inode: Option<u64>,
    painter: Painter,
    state: PanelState,
    /// When to stop waiting for the page flip, as a time since the program started. `None` if none is
    /// pending.
    flip_deadline: Option<Duration>,
    /// True if a frame has reached the panel since it was turned on.
    is_showing_frame: bool,
    /// How many of the display's buffers may have no memory yet.
    unallocated_buffers: usize,
}

#[derive(PartialEq)]
enum PanelState {
    /// Another program, or a suspend, may have left the panel in any state.
    Unknown,
    Off,
    On(BufferContents),
}

impl Presenter {
    pub fn new(opener: DisplayOpener, options: DisplayOptions, rotation: Option<Rotation>) -> Self {
        Self {
            opener,
            options,
            rotation,
            outer_rotation: rotation,
            is_power_locked: false,
            output: None,
            is_newly_opened: false,
            wants_screen_on: false,
            retry: RETRY_BACKOFF,
            retry_at: None,
            last_warning: String::new(),
        }
    }

    pub fn panel(&self) -> Option<&PanelInfo> {
        self.output.as_ref().map(|output| output.display.panel())
    }

    /// Returns the size and rotation to render for, if a display is open.
    pub fn geometry(&self) -> Option<(Size, Rotation)> {
        let panel = self.panel()?;
        let is_outer = panel.is_outer(self.options.lid_closed);
        let rotation = if is_outer { self.outer_rotation } else { self.rotation };
        Some((panel.size, rotation.unwrap_or(panel.rotation)))
    }

    /// Returns true if a frame is on the panel, which means that the backlight should be on.
    pub fn is_showing_frame(&self) -> bool {
        self.output.as_ref().is_some_and(|output| output.is_showing_frame)
    }

    /// Returns the memory that the next frame may take.
    pub fn bytes_for_next_frame(&self) -> usize {
        match &self.output {
            Some(output) if output.unallocated_buffers > 0 => {
                let panel = output.display.panel();
                panel.size.area() as usize * panel.format.bytes_per_pixel()
            }
            _ => 0,
        }
    }

    /// Returns when [`Self::begin_frame`] must be called again, even if there is nothing new to draw. The
    /// time is counted from the start of the program.
    pub fn deadline(&self) -> Option<Duration> {
        self.output.as_ref().and_then(|output| output.flip_deadline).or(self.retry_at)
    }

    /// Returns true if a display has been opened since the last call.
    pub fn take_newly_opened(&mut self) -> bool {
        mem::take(&mut self.is_newly_opened)
    }

    /// Returns a descriptor that becomes readable when [`Self::read_events`] should be called.
    pub fn event_fd(&self) -> Option<BorrowedFd<'_>> {
        self.output.as_ref()?.display.event_fd()
    }

    /// Tries to open a display, unless one is already open.
    pub fn open_display(&mut self) {
        if self.output.is_some() || self.is_power_locked {
            return;
        }
        self.options.failed.retain(|failed| inode(&failed.path) == failed.inode);
        match (self.opener)(&self.options) {
            Ok(display) => {
                log::info!("display: {}", display.panel());
                self.output = Some(OpenDisplay {
                    inode: inode(&display.panel().device),
                    unallocated_buffers: display.lazy_buffer_count(),
                    display,
                    painter: Painter::default(),
                    state: PanelState::Unknown,
                    flip_deadline: None,
                    is_showing_frame: false,
                });
                self.is_newly_opened = true;
                self.retry_at = None;
            }
            Err(error) => self.warn_once(format!("{error:#}")),
        }
    }

    /// Closes the display. It is opened again when there is something to show.
    pub fn release(&mut self) {
        self.output = None;
        self.retry_at = None;
    }

    /// Overrides the rotation of every panel.
    pub fn set_rotation(&mut self, rotation: Rotation) {
        self.rotation = Some(rotation);
        self.outer_rotation = Some(rotation);
    }

    /// Opens the display again if `format` differs from the present override.
    pub fn set_format(&mut self, format: FormatOverride) {
        if self.options.format != format && !self.is_power_locked {
            self.options.format = format;
            self.release();
            self.open_display();
        }
    }

    /// Returns the last problem with a display. It is empty if there was none.
    pub fn last_warning(&self) -> &str {
        &self.last_warning
    }

    pub fn set_lid(&mut self, closed: Option<bool>) {
        if self.is_power_locked {
            return;
        }
        let has_changed = self.options.lid_closed != closed;
        self.options.lid_closed = closed;
        if has_changed && self.panel().is_some_and(|panel| panel.is_selected_by_lid) {
            self.release();
            self.open_display();
        }
    }

    pub fn on_resume(&mut self) {
        if let Some(output) = &mut self.output {
            output.display.invalidate();
            // A panel that was off is marked as on and black, so that it is blanked again without drawing.
            // Turning it on at each battery poll would wear the panel and drain the battery.
            output.state = if output.state == PanelState::Off {
                PanelState::On(BufferContents::Black)
            } else {
                PanelState::Unknown
            };
        }
    }

    /// Call this after a frame has been drawn, so that a slow frame does not use up the page flip's timeout.
    pub fn restart_flip_timeout(&mut self, now: Duration) {
        if let Some(OpenDisplay { flip_deadline: Some(deadline), .. }) = &mut self.output {
            *deadline = now + FLIP_TIMEOUT;
        }
    }

    pub fn on_backlight_enabled(&mut self) {
        if let Some(output) = &mut self.output {
            output.display.on_backlight_enabled();
        }
    }

    pub fn read_events(&mut self, now: Duration) {
        let Some(output) = &mut self.output else { return };
        match output.display.read_events() {
            Ok(true) => output.on_flip_complete(),
            Ok(false) => {}
            Err(error) => self.on_failure(&error, now),
        }
    }

    /// Opens a display if one is needed. Returns true if [`Self::present`] may be called now.
    pub fn begin_frame(&mut self, screen_on: bool, now: Duration) -> bool {
        if self.wants_screen_on != screen_on {
            self.wants_screen_on = screen_on;
            self.retry_at = None;
            self.retry.reset();
        }
        if self.output.is_none() && !screen_on {
            self.retry_at = None;
            return false;
        }
        if self.retry_at.is_some_and(|retry_at| retry_at <= now) {
            self.retry_at = None;
        }
        if self.retry_at.is_none() {
            self.open_display();
        }
        let Some(output) = &mut self.output else {
            if self.retry_at.is_none() {
                self.retry_at = Some(now + self.retry.next_delay());
            }
            return false;
        };
        output.is_showing_frame &= screen_on;
        if output.flip_deadline.is_some_and(|deadline| deadline <= now) {
            output.on_flip_complete();
            self.warn_once("the display driver did not complete a page flip within 1 s".into());
        }
        self.deadline().is_none()
    }

    /// Paints `layout` (the positioned images of one frame) with `renderer`, and shows it. `None` turns the
    /// panel off.
    pub fn present(&mut self, renderer: &Renderer, layout: Option<&Layout>, now: Duration) {
        let Some(output) = &mut self.output else { return };
        match output.update(renderer, layout, self.is_power_locked, now) {
            Ok(()) => self.retry.reset(),
            Err(error) => self.on_failure(&error, now),
        }
    }

    fn on_failure(&mut self, error: &io::Error, now: Duration) {
        if error.kind() != io::ErrorKind::ResourceBusy
            && let Some(output) = self.output.take()
        {
            let device = output.display.panel().device.clone();
            self.warn_once(format!("the display {} failed: {error}", device.display()));
            self.options.failed.retain(|earlier| earlier.path != device);
            self.options.failed.push(FailedDevice { path: device, inode: output.inode });
        }
        self.retry_at = Some(now + self.retry.next_delay());
    }

    /// Skips a warning that repeats the previous one, so that a lasting error is logged once.
    fn warn_once(&mut self, warning: String) {
        if warning != self.last_warning {
            log::warn!("{warning}");
            self.last_warning = warning;
        }
    }
}

fn inode(device: &Path) -> Option<u64> {
    Some(device.metadata().ok()?.ino())
}

impl OpenDisplay {
    /// Draws or blanks until the panel shows `layout` (or is off, for `None`), or a page flip is pending.
    fn update(
        &mut self,
        renderer: &Renderer,
        layout: Option<&Layout>,
        is_power_locked: bool,
        now: Duration,
    ) -> io::Result<()> {
        while self.flip_deadline.is_none() {
            let shown = match (&self.state, layout) {
                (PanelState::Off, None) => break,
                (PanelState::Off | PanelState::Unknown, _)
                | (PanelState::On(BufferContents::Black), None)
                    if is_power_locked =>
                {
                    break;
                }
                (PanelState::On(BufferContents::Black), None) => {
                    self.display.blank()?;
                    self.state = PanelState::Off;
                    break;
                }
                (PanelState::On(shown), Some(_)) if *shown == layout.into() => break,
                (PanelState::On(shown), _) => shown.clone(),
                // A black frame is shown before blanking. Not all drivers can blank, and a panel keeps
                // its last frame, which would flash when the panel is next turned on.
                (PanelState::Unknown | PanelState::Off, _) => BufferContents::Unknown,
            };
            self.draw(renderer, &shown, layout, now)?;
        }
        Ok(())
    }

    fn draw(
        &mut self,
        renderer: &Renderer,
        shown: &BufferContents,
        layout: Option<&Layout>,
        now: Duration,
    ) -> io::Result<()> {
        let mut canvas = self.display.canvas()?;
        // If this buffer holds what the panel shows, as with a single buffer, the painted area is also the
        // area that changes on the panel (its damage). Otherwise that area must be computed separately.
        let mut panel_damage = None;
        if canvas.contents() != shown {
            panel_damage = Some(render::damage_rect(renderer, shown, layout));
        }
        let buffer_damage = self.painter.paint(renderer, layout, &mut canvas);
        self.unallocated_buffers = self.unallocated_buffers.saturating_sub(1);
        let panel_damage = panel_damage.unwrap_or(buffer_damage);
        let result = if panel_damage.is_empty() {
            PresentResult::Shown
        } else {
            // Both changed areas, the panel's and the buffer's, are reported: some drivers copy the reported
            // area to the panel, and others copy it to their own copy of this buffer.
            self.display.present(panel_damage.union(buffer_damage))?
        };
        self.state = PanelState::On(if result == PresentResult::Retry {
            BufferContents::Unknown
        } else {
            layout.into()
        });
        match result {
            PresentResult::Shown => self.on_flip_complete(),
            PresentResult::Pending => self.flip_deadline = Some(now + FLIP_TIMEOUT),
            PresentResult::Retry => {}
        }
        Ok(())
    }

    fn on_flip_complete(&mut self) {
        self.flip_deadline = None;
        self.is_showing_frame = matches!(self.state, PanelState::On(BufferContents::Drawn(_)));
    }
}
