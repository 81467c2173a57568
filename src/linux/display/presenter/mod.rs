//! Brings a display in line with the scene that is wanted, whatever the display does meanwhile.
//!
//! Nothing here waits, and no failure of a display reaches the caller: it is logged and retried.

#[cfg(test)]
mod tests;

use std::{io, mem, os::fd::BorrowedFd, time::Duration};

use super::{Display, Panel, Presented, Wishes};
use crate::engine::{
    backoff::Backoff,
    charger::{Facts, Scene},
    diagnostic::Diagnostic,
    render::{self, Clock, Contents, Framing, Layout, Painter, Rotation, Stage},
    theme::Theme,
};

/// A flip that takes longer is given up.
const FLIP_PATIENCE: Duration = Duration::from_secs(1);
const RETRY: Backoff = Backoff::new(Duration::from_millis(20), Duration::from_secs(60));

pub type Opener = Box<dyn FnMut(&Wishes) -> anyhow::Result<Box<dyn Display>>>;

pub struct Screen {
    open: Opener,
    wishes: Wishes,
    /// The setting, which overrules the panel's own.
    rotation: Option<Rotation>,
    clock: Clock,
    stage: Stage,
    output: Option<Output>,
    is_newly_open: bool,
    wants_light: bool,
    retry: Backoff,
    retry_at: Option<Duration>,
    last_complaint: String,
}

struct Output {
    display: Box<dyn Display>,
    painter: Painter,
    state: State,
    /// When to stop waiting for the flip that is under way.
    flip_by: Option<Duration>,
    /// A picture has reached the panel since it came on.
    is_lit: bool,
}

#[derive(PartialEq)]
enum State {
    /// As someone else left it.
    Unknown,
    Off,
    On(Contents),
}

impl Screen {
    pub fn new(
        open: Opener,
        wishes: Wishes,
        rotation: Option<Rotation>,
        framing: Framing,
        clock: Clock,
        theme: Theme,
    ) -> Self {
        Self {
            open,
            wishes,
            rotation,
            clock,
            stage: Stage::unfitted(theme, framing),
            output: None,
            is_newly_open: false,
            wants_light: false,
            retry: RETRY,
            retry_at: None,
            last_complaint: String::new(),
        }
    }

    pub fn theme(&self) -> &Theme {
        self.stage.theme()
    }

    pub fn set_theme(&mut self, theme: Theme) {
        self.stage = Stage::unfitted(theme, self.stage.framing());
    }

    pub fn panel(&self) -> Option<&Panel> {
        self.output.as_ref().map(|output| output.display.panel())
    }

    /// Whether the backlight should be on.
    pub fn is_lit(&self) -> bool {
        self.output.as_ref().is_some_and(|output| output.is_lit)
    }

    /// When to call [`Self::show`] again, though nothing has changed.
    pub fn deadline(&self) -> Option<Duration> {
        self.output.as_ref().and_then(|output| output.flip_by).or(self.retry_at)
    }

    /// Whether a display has been opened since this was last asked.
    pub fn take_newly_open(&mut self) -> bool {
        mem::take(&mut self.is_newly_open)
    }

    pub fn events(&self) -> Option<BorrowedFd<'_>> {
        self.output.as_ref()?.display.events()
    }

    /// Looks for a display now, if there is none.
    pub fn attach(&mut self) {
        if self.output.is_some() {
            return;
        }
        match (self.open)(&self.wishes) {
            Ok(display) => {
                log::info!("display: {}", display.panel());
                self.output = Some(Output {
                    display,
                    painter: Painter::default(),
                    state: State::Unknown,
                    flip_by: None,
                    is_lit: false,
                });
                self.is_newly_open = true;
                self.retry_at = None;
            }
            Err(error) => self.complain(format!("{error:#}")),
        }
    }

    /// Hands the display back. The next scene takes one again.
    pub fn release(&mut self) {
        self.output = None;
        self.retry_at = None;
    }

    pub fn set_lid(&mut self, closed: Option<bool>) {
        let moved = mem::replace(&mut self.wishes.lid_closed, closed) != closed;
        if moved && self.panel().is_some_and(|panel| panel.has_twin) {
            self.release();
            self.attach();
        }
    }

    pub fn on_resume(&mut self) {
        if let Some(output) = &mut self.output {
            output.display.distrust();
            // A panel that was off is only told so again: lighting it at each poll would wear and drain.
            output.state = if output.state == State::Off {
                State::On(Contents::Black)
            } else {
                State::Unknown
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

    /// Loads a little of a cycle ahead of its time. Returns whether there may be more.
    pub fn prepare(&mut self, facts: &Facts) -> Result<bool, Diagnostic> {
        self.fit();
        self.stage.prepare(facts)
    }

    /// Takes the next step towards `scene`, or towards a dark screen. Only the theme can fail it.
    pub fn show(&mut self, scene: Option<Scene>, now: Duration) -> Result<(), Diagnostic> {
        if mem::replace(&mut self.wants_light, scene.is_some()) != scene.is_some() {
            self.retry_at = None;
            self.retry.reset();
        }
        if self.output.is_none() && scene.is_none() {
            self.retry_at = None;
            return Ok(());
        }
        self.retry_at.take_if(|at| *at <= now);
        if self.retry_at.is_none() {
            self.attach();
        }
        let Some(output) = &mut self.output else {
            self.retry_at.get_or_insert_with(|| now + self.retry.next_wait());
            return Ok(());
        };
        output.is_lit &= scene.is_some();
        if output.flip_by.is_some_and(|by| by <= now) {
            output.flipped();
            self.complain("the display does not complete its flips".into());
        }
        if self.deadline().is_some() {
            return Ok(());
        }

        self.fit();
        let layout = scene.map(|scene| self.stage.layout(scene, &self.clock)).transpose()?;
        let step = |output: &mut Output| output.step(&self.stage, layout.as_ref(), now);
        match self.output.as_mut().map_or(Ok(()), step) {
            Ok(()) => self.retry.reset(),
            Err(error) => self.on_failure(&error, now),
        }
        Ok(())
    }

    fn fit(&mut self) {
        let wanted =
            self.panel().map(|panel| (panel.size, self.rotation.unwrap_or(panel.rotation)));
        let fitted = (self.stage.panel(), self.stage.rotation());
        if let Some((size, rotation)) = wanted.filter(|wanted| *wanted != fitted) {
            self.stage.refit(size, rotation);
        }
    }

    fn on_failure(&mut self, error: &io::Error, now: Duration) {
        if error.kind() != io::ErrorKind::ResourceBusy
            && let Some(output) = self.output.take()
        {
            let device = output.display.panel().device.clone();
            self.complain(format!("the display {} failed: {error}", device.display()));
            self.wishes.failed.retain(|earlier| *earlier != device);
            self.wishes.failed.push(device);
        }
        self.retry_at = Some(now + self.retry.next_wait());
    }

    /// A fault that lasts is logged once.
    fn complain(&mut self, complaint: String) {
        if complaint != self.last_complaint {
            log::warn!("{complaint}");
            self.last_complaint = complaint;
        }
    }
}

impl Output {
    fn step(&mut self, stage: &Stage, wanted: Option<&Layout>, now: Duration) -> io::Result<()> {
        while self.flip_by.is_none() {
            let shown = match (&self.state, wanted) {
                (State::Off, None) => break,
                (State::On(Contents::Black), None) => {
                    self.display.blank()?;
                    self.state = State::Off;
                    break;
                }
                (State::On(shown), Some(_)) if *shown == wanted.into() => break,
                (State::On(shown), _) => shown.clone(),
                // Black goes up before blanking: not all drivers can blank, and panels keep their
                // last picture, which would flash when they next come on.
                (State::Unknown | State::Off, _) => Contents::Unknown,
            };
            self.draw(stage, &shown, wanted, now)?;
        }
        Ok(())
    }

    fn draw(
        &mut self,
        stage: &Stage,
        shown: &Contents,
        wanted: Option<&Layout>,
        now: Duration,
    ) -> io::Result<()> {
        let mut canvas = self.display.canvas()?;
        // With one buffer, what is painted is the damage, and one pass finds both.
        let on_panel = (canvas.contents() != shown).then(|| render::damage(stage, shown, wanted));
        let in_buffer = self.painter.paint(stage, wanted, &mut canvas);
        let changed = on_panel.unwrap_or(in_buffer);
        // Some drivers copy the damage to the panel, others to their own copy of this buffer.
        let presented = match changed.is_empty() {
            true => Presented::Shown,
            false => self.display.present(changed.union(in_buffer))?,
        };
        self.state = State::On(if presented == Presented::Again {
            Contents::Unknown
        } else {
            wanted.into()
        });
        match presented {
            Presented::Shown => self.flipped(),
            Presented::Pending => self.flip_by = Some(now + FLIP_PATIENCE),
            Presented::Again => {}
        }
        Ok(())
    }

    fn flipped(&mut self) {
        self.flip_by = None;
        self.is_lit = matches!(self.state, State::On(Contents::Drawn(_)));
    }
}
