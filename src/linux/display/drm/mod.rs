//! The DRM/KMS display. It flips between two dumb buffers with atomic commits, or else with the legacy API.

mod atomic;
mod card;
mod connector;
mod planes;

use std::{
    io::{self, ErrorKind},
    os::fd::{AsFd, BorrowedFd},
    path::PathBuf,
};

use atomic::AtomicModeset;
use card::DumbBuffer;
pub use connector::{DrmOutput, sort_by_preference};
use drm::control::{ClipRect, Device, Event, PageFlipFlags, framebuffer};

use super::{Display, PanelInfo, PresentResult, interface::buffer_too_small};
use crate::{
    engine::{
        geometry::Rect,
        render::{BufferContents, Canvas},
    },
    linux::sysfs,
};

pub fn cards() -> Vec<PathBuf> {
    sysfs::device_nodes("/dev/dri", "card")
}

pub struct DrmDisplay {
    /// Index 0 is the back buffer, into which the next frame is drawn.
    buffers: [DumbBuffer; 2],
    output: DrmOutput,
    /// `None` if the legacy API is used.
    atomic: Option<AtomicModeset>,
    has_presented: bool,
    is_on: bool,
    is_flipping: bool,
}

impl DrmDisplay {
    pub fn new(mut output: DrmOutput) -> io::Result<Self> {
        output.card.require_master()?;
        let new_buffer = || DumbBuffer::new(&output.card, &output.panel, output.fourcc);
        let buffers = [new_buffer()?, new_buffer()?];
        if let Err(error) = disable_other_outputs(&output) {
            log::warn!("cannot turn off the other DRM outputs and planes: {error}");
        }
        let mut atomic = None;
        if output.atomic {
            let framebuffer = buffers[0].framebuffer;
            atomic = try_split_planes(&output, framebuffer)
                .or_else(|| try_single_plane(&output, framebuffer));
        }
        output.panel.name += &match atomic.as_ref().map(AtomicModeset::plane_count) {
            None => ", legacy".into(),
            Some(1) => ", atomic".into(),
            Some(count) => format!(", atomic, {count} planes"),
        };
        Ok(Self { buffers, output, atomic, has_presented: false, is_on: false, is_flipping: false })
    }

    fn show_buffer(&self, damage: Rect) -> io::Result<PresentResult> {
        let framebuffer = self.buffers[0].framebuffer;
        match &self.atomic {
            Some(atomic) if self.is_on => atomic.flip(&self.output, framebuffer, damage)?,
            Some(atomic) => atomic.enable(&self.output, framebuffer)?,
            None => return self.present_legacy(damage),
        }
        Ok(PresentResult::Pending)
    }

    /// Returns true if `error` may come from splitting the frame over several DRM planes. A driver can accept
    /// the test commit, and only find in the first real commit that it has too few mixers (the hardware units
    /// that blend planes).
    fn is_caused_by_split(&self, error: &io::Error) -> bool {
        let is_split = self.atomic.as_ref().is_some_and(|atomic| atomic.plane_count() > 1);
        is_split && !self.has_presented && error.kind() != ErrorKind::ResourceBusy
    }

    /// Sets or clears the display mode with the legacy API.
    fn set_crtc(&self, on: bool) -> io::Result<()> {
        // DRM_IOCTL_MODE_SETCRTC would block until the pending page flip completes, which may never happen.
        if self.is_flipping {
            return Err(ErrorKind::ResourceBusy.into());
        }
        let DrmOutput { card, crtc, connector, mode, .. } = &self.output;
        if on {
            let framebuffer = self.buffers[0].framebuffer;
            card.set_crtc(*crtc, Some(framebuffer), (0, 0), &[*connector], Some(*mode))
        } else {
            card.set_crtc(*crtc, None, (0, 0), &[], None)
        }
    }

    fn present_legacy(&self, damage: Rect) -> io::Result<PresentResult> {
        let DrmOutput { card, crtc, .. } = &self.output;
        let framebuffer = self.buffers[0].framebuffer;
        if self.is_on {
            match card.page_flip(*crtc, framebuffer, PageFlipFlags::EVENT, None) {
                Ok(()) => return Ok(PresentResult::Pending),
                Err(error) if error.kind() == ErrorKind::ResourceBusy => return Err(error),
                // Some drivers do not support page flips, so set the mode instead.
                Err(_) => {}
            }
        }
        self.set_crtc(true)?;
        // Command-mode panels, which keep the image in their own memory, show only what
        // DRM_IOCTL_MODE_DIRTYFB flushes. Other drivers return ENOSYS.
        let Rect { left, top, right, bottom } = damage;
        let clip = ClipRect::new(left as u16, top as u16, right as u16, bottom as u16);
        let _ = card.dirty_framebuffer(framebuffer, &[clip]);
        Ok(PresentResult::Shown)
    }
}

/// Splits the frame over the number of planes that the driver requests.
/// Returns `None` if the driver makes no such request, or if the split fails.
fn try_split_planes(output: &DrmOutput, framebuffer: framebuffer::Handle) -> Option<AtomicModeset> {
    let slices = planes::split_frame(output, planes::requested_count(output)?);
    let result = slices.and_then(|slices| AtomicModeset::new(output, &slices, framebuffer));
    if let Err(error) = &result {
        log_split_failure(error);
    }
    result.ok()
}

fn log_split_failure(error: &io::Error) {
    log::warn!("cannot split the frame over DRM planes, so using one plane: {error}");
}

fn try_single_plane(output: &DrmOutput, framebuffer: framebuffer::Handle) -> Option<AtomicModeset> {
    let slices = planes::whole_frame(output);
    let result = slices.and_then(|slices| AtomicModeset::new(output, &slices, framebuffer));
    if let Err(error) = &result {
        log::warn!("DRM atomic commits failed, so using the legacy API: {error}");
    }
    result.ok()
}

/// Turns off the other outputs and planes, which the firmware or the console may have left on.
/// They would drain the battery or cover the animation.
fn disable_other_outputs(output: &DrmOutput) -> io::Result<()> {
    let card = &output.card;
    for &connector in card.resource_handles()?.connectors() {
        if connector != output.connector
            && let Some(encoder) = card.get_connector(connector, false)?.current_encoder()
            && let Ok(encoder_info) = card.get_encoder(encoder)
            && let Some(crtc) = encoder_info.crtc()
        {
            card.set_crtc(crtc, None, (0, 0), &[], None)?;
        }
    }
    for plane in card.plane_handles()? {
        if Some(plane) != output.plane
            && let Some(crtc) = card.get_plane(plane)?.crtc()
        {
            card.set_plane(plane, crtc, None, 0, (0, 0, 0, 0), (0, 0, 0, 0))?;
        }
    }
    Ok(())
}

impl Display for DrmDisplay {
    fn panel(&self) -> &PanelInfo {
        &self.output.panel
    }

    fn lazy_buffer_count(&self) -> usize {
        self.buffers.len()
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let PanelInfo { size, format, .. } = self.output.panel;
        let DumbBuffer { pixels, stride, contents, .. } = &mut self.buffers[0];
        Canvas::new(pixels, size, *stride, format, contents).ok_or_else(buffer_too_small)
    }

    fn present(&mut self, damage: Rect) -> io::Result<PresentResult> {
        let result = match self.show_buffer(damage) {
            Ok(result) => result,
            Err(error) if self.is_caused_by_split(&error) => {
                log_split_failure(&error);
                self.atomic = try_single_plane(&self.output, self.buffers[0].framebuffer);
                self.show_buffer(damage)?
            }
            Err(error) => return Err(error),
        };
        self.has_presented = true;
        self.is_on = true;
        self.is_flipping = result == PresentResult::Pending;
        self.buffers.swap(0, 1);
        Ok(result)
    }

    fn blank(&mut self) -> io::Result<()> {
        match &self.atomic {
            Some(atomic) => atomic.disable(&self.output)?,
            None => self.set_crtc(false)?,
        }
        self.is_on = false;
        Ok(())
    }

    fn invalidate(&mut self) {
        self.is_on = false;
        self.is_flipping = false;
        for buffer in &mut self.buffers {
            buffer.contents = BufferContents::Unknown;
        }
    }

    fn event_fd(&self) -> Option<BorrowedFd<'_>> {
        Some(self.output.card.as_fd())
    }

    fn read_events(&mut self) -> io::Result<bool> {
        let has_flipped = match self.output.card.receive_events() {
            Ok(mut events) => events.any(|event| matches!(event, Event::PageFlip(_))),
            Err(error) if error.kind() == ErrorKind::WouldBlock => false,
            Err(error) => return Err(error),
        };
        if has_flipped {
            self.is_flipping = false;
        }
        Ok(has_flipped)
    }
}
