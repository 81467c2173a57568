//! DRM/KMS: two dumb buffers, flipped by atomic commits or else by the legacy calls.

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
pub use connector::{DrmOutput, ranked};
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
    /// The one to draw into first.
    buffers: [DumbBuffer; 2],
    output: DrmOutput,
    atomic: Option<AtomicModeset>,
    has_shown: bool,
    is_on: bool,
    is_flipping: bool,
}

impl DrmDisplay {
    pub fn new(mut output: DrmOutput) -> io::Result<Self> {
        output.card.require_master()?;
        let buffer = || DumbBuffer::new(&output.card, &output.panel, output.fourcc);
        let buffers = [buffer()?, buffer()?];
        if let Err(error) = switch_off_the_rest(&output) {
            log::warn!("other outputs may stay lit: {error}");
        }
        let first = buffers[0].framebuffer;
        let split = || {
            let slices = planes::split(&output, planes::wanted(&output)?);
            slices
                .and_then(|it| AtomicModeset::new(&output, &it, first))
                .inspect_err(split_refused)
                .ok()
        };
        let atomic =
            output.atomic.then(|| split().or_else(|| on_one_plane(&output, first))).flatten();
        output.panel.name += &match atomic.as_ref().map(AtomicModeset::plane_count) {
            None => ", legacy".into(),
            Some(1) => ", atomic".into(),
            Some(count) => format!(", atomic, {count} planes"),
        };
        Ok(Self { buffers, output, atomic, has_shown: false, is_on: false, is_flipping: false })
    }

    fn show_buffer(&self, damage: Rect) -> io::Result<PresentResult> {
        let framebuffer = self.buffers[0].framebuffer;
        match &self.atomic {
            Some(atomic) if self.is_on => atomic.flip(&self.output, framebuffer, damage)?,
            Some(atomic) => atomic.switch_on(&self.output, framebuffer)?,
            None => return self.present_legacy(damage),
        }
        Ok(PresentResult::Pending)
    }

    /// A driver may find that it lacks the mixers only when it comes to take them.
    fn is_split_at_fault(&self, error: &io::Error) -> bool {
        let is_split = self.atomic.as_ref().is_some_and(|atomic| atomic.plane_count() > 1);
        is_split && !self.has_shown && error.kind() != ErrorKind::ResourceBusy
    }

    /// The legacy way to set or clear a mode. It would wait for a flip that may never complete.
    fn set_crtc(&self, on: bool) -> io::Result<()> {
        let DrmOutput { card, crtc, connector, mode, .. } = &self.output;
        match on {
            _ if self.is_flipping => Err(ErrorKind::ResourceBusy.into()),
            true => card.set_crtc(
                *crtc,
                Some(self.buffers[0].framebuffer),
                (0, 0),
                &[*connector],
                Some(*mode),
            ),
            false => card.set_crtc(*crtc, None, (0, 0), &[], None),
        }
    }

    fn present_legacy(&self, damage: Rect) -> io::Result<PresentResult> {
        let (DrmOutput { card, crtc, .. }, framebuffer) =
            (&self.output, self.buffers[0].framebuffer);
        match self.is_on.then(|| card.page_flip(*crtc, framebuffer, PageFlipFlags::EVENT, None)) {
            Some(Ok(())) => return Ok(PresentResult::Pending),
            Some(Err(error)) if error.kind() == ErrorKind::ResourceBusy => return Err(error),
            // Some drivers cannot flip at all.
            _ => self.set_crtc(true)?,
        }
        // Command-mode panels show only what is flushed. Other drivers answer ENOSYS.
        let [left, top, right, bottom] =
            [damage.left, damage.top, damage.right, damage.bottom].map(|it| it as u16);
        let _ = card.dirty_framebuffer(framebuffer, &[ClipRect::new(left, top, right, bottom)]);
        Ok(PresentResult::Shown)
    }
}

fn split_refused(error: &io::Error) {
    log::warn!("the planes that the driver asks for are refused, so one must do: {error}");
}

fn on_one_plane(output: &DrmOutput, first: framebuffer::Handle) -> Option<AtomicModeset> {
    let tried = planes::whole(output).and_then(|slices| AtomicModeset::new(output, &slices, first));
    tried.inspect_err(|error| log::warn!("atomic commits are refused: {error}")).ok()
}

/// Whatever the firmware or the console lit would drain the battery, or lie over our picture.
fn switch_off_the_rest(DrmOutput { card, connector, plane, .. }: &DrmOutput) -> io::Result<()> {
    for other in card.resource_handles()?.connectors().iter().filter(|other| *other != connector) {
        let encoder = card.get_connector(*other, false)?.current_encoder();
        if let Some(crtc) = encoder.and_then(|it| card.get_encoder(it).ok()?.crtc()) {
            card.set_crtc(crtc, None, (0, 0), &[], None)?;
        }
    }
    for other in card.plane_handles()?.into_iter().filter(|other| Some(*other) != *plane) {
        if let Some(crtc) = card.get_plane(other)?.crtc() {
            card.set_plane(other, crtc, None, 0, (0, 0, 0, 0), (0, 0, 0, 0))?;
        }
    }
    Ok(())
}

impl Display for DrmDisplay {
    fn panel(&self) -> &PanelInfo {
        &self.output.panel
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let PanelInfo { size, format, .. } = self.output.panel;
        let DumbBuffer { pixels, stride, contents, .. } = &mut self.buffers[0];
        Canvas::new(pixels, size, *stride, format, contents).ok_or_else(buffer_too_small)
    }

    fn present(&mut self, damage: Rect) -> io::Result<PresentResult> {
        let presented = match self.show_buffer(damage) {
            Err(error) if self.is_split_at_fault(&error) => {
                split_refused(&error);
                self.atomic = on_one_plane(&self.output, self.buffers[0].framebuffer);
                self.show_buffer(damage)
            }
            shown => shown,
        }?;
        self.has_shown = true;
        self.is_on = true;
        self.is_flipping = presented == PresentResult::Pending;
        self.buffers.swap(0, 1);
        Ok(presented)
    }

    fn blank(&mut self) -> io::Result<()> {
        match &self.atomic {
            Some(atomic) => atomic.switch_off(&self.output)?,
            None => self.set_crtc(false)?,
        }
        self.is_on = false;
        Ok(())
    }

    fn invalidate(&mut self) {
        self.is_on = false;
        self.is_flipping = false;
        self.buffers.iter_mut().for_each(|buffer| buffer.contents = BufferContents::Unknown);
    }

    fn event_fd(&self) -> Option<BorrowedFd<'_>> {
        Some(self.output.card.as_fd())
    }

    fn read_events(&mut self) -> io::Result<bool> {
        let flipped = match self.output.card.receive_events() {
            Ok(mut events) => events.any(|event| matches!(event, Event::PageFlip(_))),
            Err(error) if error.kind() == ErrorKind::WouldBlock => false,
            Err(error) => return Err(error),
        };
        self.is_flipping &= !flipped;
        Ok(flipped)
    }
}
