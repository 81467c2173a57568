//! Puts frames on a display and turns it off, and reopens the display after a failure.
//!
//! Nothing here waits, and no failure of a display reaches the caller: it is logged and retried.

#[cfg(test)]
mod tests;

use std::{io, mem, os::fd::BorrowedFd, time::Duration};

use super::{Display, DisplayOptions, PanelInfo, PresentResult};
use crate::engine::{
    backoff::Backoff,
    geometry::Size,
    render::{self, BufferContents, Layout, Painter, Renderer, Rotation},
};

/// A flip that takes longer is given up.
const FLIP_TIMEOUT: Duration = Duration::from_secs(1);
const RETRY: Backoff = Backoff::new(Duration::from_millis(20), Duration::from_secs(60));

pub type Opener = Box<dyn FnMut(&DisplayOptions) -> anyhow::Result<Box<dyn Display>>>;

pub struct Presenter {
    open: Opener,
    options: DisplayOptions,
    /// The setting, which overrules the panel's own.
    rotation: Option<Rotation>,
    output: Option<OpenDisplay>,
    is_newly_open: bool,
    wants_light: bool,
    retry: Backoff,
    retry_at: Option<Duration>,
    last_warning: String,
}

struct OpenDisplay {
    display: Box<dyn Display>,
    painter: Painter,
    state: PanelState,
    /// When to stop waiting for the flip that is under way.
    flip_deadline: Option<Duration>,
    /// A picture has reached the panel since it came on.
    is_lit: bool,
}

#[derive(PartialEq)]
enum PanelState {
    /// As someone else left it.
    Unknown,
    Off,
    On(BufferContents),
}

impl Presenter {
    pub fn new(open: Opener, wishes: DisplayOptions, rotation: Option<Rotation>) -> Self {
        Self {
            open,
            options: wishes,
            rotation,
            output: None,
            is_newly_open: false,
            wants_light: false,
            retry: RETRY,
            retry_at: None,
            last_warning: String::new(),
        }
    }

    pub fn panel(&self) -> Option<&PanelInfo> {
        self.output.as_ref().map(|output| output.display.panel())
    }

    /// The size and rotation to render for, if a display is open.
    pub fn geometry(&self) -> Option<(Size, Rotation)> {
        let panel = self.panel()?;
        Some((panel.size, self.rotation.unwrap_or(panel.rotation)))
    }

    /// Whether the backlight should be on.
    pub fn is_lit(&self) -> bool {
        self.output.as_ref().is_some_and(|output| output.is_lit)
    }

    /// When to call [`Self::begin_frame`] again, though nothing has changed.
    pub fn deadline(&self) -> Option<Duration> {
        self.output.as_ref().and_then(|output| output.flip_deadline).or(self.retry_at)
    }

    /// Whether a display has been opened since this was last asked.
    pub fn take_newly_open(&mut self) -> bool {
        mem::take(&mut self.is_newly_open)
    }

    pub fn events(&self) -> Option<BorrowedFd<'_>> {
        self.output.as_ref()?.display.event_fd()
    }

    /// Looks for a display now, if there is none.
    pub fn attach(&mut self) {
        if self.output.is_some() {
            return;
        }
        match (self.open)(&self.options) {
            Ok(display) => {
                log::info!("display: {}", display.panel());
                self.output = Some(OpenDisplay {
                    display,
                    painter: Painter::default(),
                    state: PanelState::Unknown,
                    flip_deadline: None,
                    is_lit: false,
                });
                self.is_newly_open = true;
                self.retry_at = None;
            }
            Err(error) => self.warn_once(format!("{error:#}")),
        }
    }

    /// Hands the display back. The next scene takes one again.
    pub fn release(&mut self) {
        self.output = None;
        self.retry_at = None;
    }

    pub fn set_lid(&mut self, closed: Option<bool>) {
        let moved = mem::replace(&mut self.options.lid_closed, closed) != closed;
        if moved && self.panel().is_some_and(|panel| panel.is_one_of_two) {
            self.release();
            self.attach();
        }
    }

    pub fn on_resume(&mut self) {
        if let Some(output) = &mut self.output {
            output.display.invalidate();
            // A panel that was off is only told so again: lighting it at each poll would wear and drain.
            output.state = if output.state == PanelState::Off {
                PanelState::On(BufferContents::Black)
            } else {
                PanelState::Unknown
            };
        }
    }

    pub fn on_backlight(&mut self) {
        self.output.iter_mut().for_each(|output| output.display.on_backlight());
    }

    pub fn on_events(&mut self, now: Duration) {
        let Some(output) = &mut self.output else { return };
        match output.display.read_events() {
            Ok(true) => output.flipped(),
            Ok(false) => {}
            Err(error) => self.on_failure(&error, now),
        }
    }

    /// Opens a display if one is needed. Returns true if [`Self::present`] may be called now.
    pub fn begin_frame(&mut self, screen_on: bool, now: Duration) -> bool {
        if self.wants_light != screen_on {
            self.wants_light = screen_on;
            self.retry_at = None;
            self.retry.reset();
        }
        if self.output.is_none() && !screen_on {
            self.retry_at = None;
            return false;
        }
        self.retry_at.take_if(|at| *at <= now);
        if self.retry_at.is_none() {
            self.attach();
        }
        let Some(output) = &mut self.output else {
            self.retry_at.get_or_insert_with(|| now + self.retry.next_delay());
            return false;
        };
        output.is_lit &= screen_on;
        if output.flip_deadline.is_some_and(|deadline| deadline <= now) {
            output.flipped();
            self.warn_once("the display does not complete its flips".into());
        }
        self.deadline().is_none()
    }

    /// Paints `layout` with the sprites of `renderer`, and shows it. `None` turns the panel off.
    pub fn present(&mut self, renderer: &Renderer, layout: Option<&Layout>, now: Duration) {
        let Some(output) = &mut self.output else { return };
        match output.step(renderer, layout, now) {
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
            self.options.failed.retain(|earlier| *earlier != device);
            self.options.failed.push(device);
        }
        self.retry_at = Some(now + self.retry.next_delay());
    }

    /// A fault that lasts is logged once.
    fn warn_once(&mut self, complaint: String) {
        if complaint != self.last_warning {
            log::warn!("{complaint}");
            self.last_warning = complaint;
        }
    }
}

impl OpenDisplay {
    fn step(&mut self, stage: &Renderer, wanted: Option<&Layout>, now: Duration) -> io::Result<()> {
        while self.flip_deadline.is_none() {
            let shown = match (&self.state, wanted) {
                (PanelState::Off, None) => break,
                (PanelState::On(BufferContents::Black), None) => {
                    self.display.blank()?;
                    self.state = PanelState::Off;
                    break;
                }
                (PanelState::On(shown), Some(_)) if *shown == wanted.into() => break,
                (PanelState::On(shown), _) => shown.clone(),
                // Black goes up before blanking: not all drivers can blank, and panels keep their
                // last picture, which would flash when they next come on.
                (PanelState::Unknown | PanelState::Off, _) => BufferContents::Unknown,
            };
            self.draw(stage, &shown, wanted, now)?;
        }
        Ok(())
    }

    fn draw(
        &mut self,
        stage: &Renderer,
        shown: &BufferContents,
        wanted: Option<&Layout>,
        now: Duration,
    ) -> io::Result<()> {
        let mut canvas = self.display.canvas()?;
        // With one buffer, what is painted is the damage, and one pass finds both.
        let on_panel =
            (canvas.contents() != shown).then(|| render::damage_rect(stage, shown, wanted));
        let in_buffer = self.painter.paint(stage, wanted, &mut canvas);
        let changed = on_panel.unwrap_or(in_buffer);
        // Some drivers copy the damage to the panel, others to their own copy of this buffer.
        let presented = match changed.is_empty() {
            true => PresentResult::Shown,
            false => self.display.present(changed.union(in_buffer))?,
        };
        self.state = PanelState::On(if presented == PresentResult::Retry {
            BufferContents::Unknown
        } else {
            wanted.into()
        });
        match presented {
            PresentResult::Shown => self.flipped(),
            PresentResult::Pending => self.flip_deadline = Some(now + FLIP_TIMEOUT),
            PresentResult::Retry => {}
        }
        Ok(())
    }

    fn flipped(&mut self) {
        self.flip_deadline = None;
        self.is_lit = matches!(self.state, PanelState::On(BufferContents::Drawn(_)));
    }
}
