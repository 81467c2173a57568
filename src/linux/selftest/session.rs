//! The devices that the steps share, and the event loop in which the steps wait and ask their questions.

use std::{
    io::{self, Write},
    time::Duration,
};

use anyhow::Result;
use evdev::KeyCode;
use nix::sys::{eventfd::EventFd, signal::Signal};

use super::{display_owner, options::Options, results::Outcome};
use crate::{
    engine::{
        charger::Event,
        diagnostic::Escaped,
        geometry::Size,
        render::{Layout, Renderer, Rotation},
    },
    host::config::{BackKeys, Settings},
    linux::{
        Uptime, denial_cache,
        display::DisplaySpec,
        hotplug::Hotplug,
        input::{Input, KeyChange},
        lights::sysfs_light::RestoreMode,
        poller::{EventSource, Poller},
        power::suspend::Suspender,
        power_supply::{AttributeSet, SupplyReader, SupplySource},
        screen::{LayoutFn, Screen},
        sysfs, theme_selection,
        worker::threads,
    },
};

/// The steps end this long before the time limit, so that the hardware is restored within it.
const RELEASE_TIME: Duration = Duration::from_secs(4);
/// The pause before a question. A second press for the previous question falls into it, and is ignored.
const PAUSE: Duration = Duration::from_millis(700);
pub const ANSWER_TIME: Duration = Duration::from_secs(10);
/// The reason to skip a step that may end the terminal's connection, and so needs the screen.
pub const DISPLAY_TAKEN: &str = "another program uses the display, so no instruction can be shown";

/// Why the test ends early.
pub enum Stop {
    Interrupted,
    TimeLimit,
    Error(anyhow::Error),
}

impl Stop {
    /// Returns the result of the step that was running.
    pub fn outcome(&self) -> Outcome {
        match self {
            Self::Interrupted => Outcome::skipped("the test was interrupted"),
            Self::TimeLimit => Outcome::fail("the test reached its time limit"),
            Self::Error(error) => Outcome::fail(&format!("{error:#}")),
        }
    }
}

impl From<anyhow::Error> for Stop {
    fn from(error: anyhow::Error) -> Self {
        Self::Error(error)
    }
}

pub type StepResult = Result<Outcome, Stop>;

/// Prints a line in the terminal, unless that is gone or has stalled. Unplugging the cable can cause either.
pub fn tell(line: &str) {
    if !sysfs::would_block(io::stderr()) {
        let _ = io::stderr().write_all(format!("{}\n", Escaped(line)).as_bytes());
    }
}

/// Dropping this restores the display and the backlight, and releases the keys.
pub struct Session<'a> {
    pub options: &'a Options,
    /// The owner's settings, with the changes that the steps have found so far.
    pub settings: Settings,
    pub uptime: Uptime,
    pub poller: Poller,
    pub hotplug: Hotplug,
    pub supplies: SupplyReader,
    pub suspender: Option<Suspender>,
    /// The error is the result of the `display` step. Without a display, the backlight is not touched either.
    pub screen: Result<Screen, Outcome>,
    /// True if the display could not be opened because another program uses it.
    pub is_display_taken: bool,
    /// The result of the running step if the test ends now. A step sets it when it has already found something.
    pub outcome_if_stopped: Option<Outcome>,
    pub input: Input,
    /// True once the owner has pressed the power key, and so can answer questions.
    pub can_ask: bool,
    /// True once the owner has confirmed that the test card is visible.
    pub is_card_visible: bool,
    renderer: Renderer,
    /// The text on the test card. The screen is black for `None`.
    message: Option<String>,
    is_screen_on: bool,
    card: Option<((Size, Rotation), Layout)>,
    job_finished: &'static EventFd,
    pressed_key: Option<KeyCode>,
    is_ctrl_down: bool,
}

impl<'a> Session<'a> {
    pub fn new(options: &'a Options, settings: Settings, uptime: Uptime) -> Result<Self> {
        let suspender = options.hardware.suspender();
        let poller = Poller::new(suspender.is_some())?;
        let job_finished = threads::job_finished_fd()?;
        poller.watch(job_finished, EventSource::Worker);
        let source = SupplySource::new(options.sysfs.clone());
        let mut session = Self {
            options,
            uptime,
            hotplug: Hotplug::new(&poller, options.sysfs.as_deref(), &settings.supplies, true),
            poller,
            supplies: SupplyReader::new(source, &settings.supplies, AttributeSet::Required),
            suspender,
            screen: Err(Outcome::skipped("the display is disabled")),
            // This opens every device that has a key, because the power key may have any code.
            input: Input::new(&Settings { back_keys: BackKeys::Any, ..settings.clone() }),
            is_display_taken: false,
            outcome_if_stopped: None,
            can_ask: false,
            is_card_visible: false,
            renderer: Renderer::without_screen(theme_selection::builtin()?, settings.viewport),
            message: None,
            is_screen_on: true,
            card: None,
            job_finished,
            pressed_key: None,
            is_ctrl_down: false,
            settings,
        };
        session.supplies.start(uptime.now());
        session.scan_keys();
        Ok(session)
    }

    pub fn open_screen(&mut self) {
        if self.settings.no_ui || self.options.display == DisplaySpec::None {
            return;
        }
        // An fbdev device can be opened while SurfaceFlinger uses it, so this is checked first.
        let is_real = !matches!(self.options.display, DisplaySpec::Memory(..));
        if is_real && let Some(advice) = display_owner::surfaceflinger_advice() {
            tell(&advice);
            self.is_display_taken = true;
            self.screen = Err(Outcome::fail(&advice));
            return;
        }
        let Options { display, hardware, .. } = self.options;
        let mut screen =
            Screen::open(display.clone(), &self.settings, *hardware, RestoreMode::Exact);
        screen.presenter.set_lid(self.input.lid_closed());
        if screen.presenter.panel().is_some() {
            self.screen = Ok(screen);
            return;
        }
        let mut detail = screen.presenter.last_warning().to_owned();
        if let Some(advice) = display_owner::advice("/dev/dri/card") {
            tell(&advice);
            self.is_display_taken = true;
            detail = format!("{detail}. {advice}");
        }
        self.screen = Err(Outcome::fail(&detail));
    }

    pub fn now(&self) -> Duration {
        self.uptime.now()
    }

    pub fn time_left(&self) -> Duration {
        self.options.time_limit().saturating_sub(RELEASE_TIME + self.now())
    }

    /// Returns why no question can be asked, or `None` if one can.
    pub fn no_question_reason(&self) -> Option<&'static str> {
        if self.options.is_unattended {
            Some("--unattended asks no questions")
        } else if !self.can_ask {
            Some("no question can be answered without the power key")
        } else {
            None
        }
    }

    /// Shows `message` on the test card and in the terminal. `None` makes the screen black.
    pub fn show(&mut self, message: Option<&str>) {
        self.message = message.map(str::to_owned);
        self.is_screen_on = true;
        self.card = None;
        self.draw();
        if let Some(message) = message {
            tell(&format!("> {}", message.replace('\n', " ")));
        }
    }

    /// Turns the panel and the backlight off, as `run` does before a suspend. The next message turns them on.
    pub fn turn_screen_off(&mut self) -> Result<(), Stop> {
        /// The presenter waits this long for a page flip.
        const FLIP_TIME: Duration = Duration::from_secs(1);
        self.is_screen_on = false;
        // A pending frame and a black frame come first.
        self.wait_for(2 * FLIP_TIME, |session| match &session.screen {
            Ok(screen) if screen.presenter.deadline().is_some() => None,
            _ => Some(()),
        })?;
        Ok(())
    }

    /// Shows an instruction that the owner answers with a key. Presses that came before it do not count.
    pub fn ask(&mut self, instruction: &str) -> Result<(), Stop> {
        self.show(None);
        self.sleep(PAUSE)?;
        self.pressed_key = None;
        self.show(Some(instruction));
        Ok(())
    }

    pub fn wait_for_key(&mut self, limit: Duration) -> Result<Option<KeyCode>, Stop> {
        self.wait_for(limit, |session| session.pressed_key.take())
    }

    /// Returns true if the power key is pressed within `limit`.
    pub fn wait_for_power_key(&mut self, limit: Duration) -> Result<bool, Stop> {
        let press = self.wait_for(limit, |session| {
            session.pressed_key.take().filter(|key| session.settings.power_keys.contains(key))
        })?;
        Ok(press.is_some())
    }

    /// Returns true if a frame is on the panel within `limit`, and no page flip or retry is pending.
    pub fn wait_for_frame(&mut self, limit: Duration) -> Result<bool, Stop> {
        let shown = self.wait_for(limit, |session| {
            let presenter = &session.screen.as_ref().ok()?.presenter;
            if presenter.is_showing_frame() && presenter.deadline().is_none() {
                Some(())
            } else {
                None
            }
        })?;
        Ok(shown.is_some())
    }

    pub fn sleep(&mut self, time: Duration) -> Result<(), Stop> {
        self.wait_for(time, |_| None::<()>)?;
        Ok(())
    }

    /// Calls `check` after each event, until it returns a value. Returns `None` when `limit` has passed.
    pub fn wait_for<T>(
        &mut self,
        limit: Duration,
        mut check: impl FnMut(&mut Self) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let until = self.now() + limit;
        // This first call does not wait. It notices Ctrl-C even if `check` succeeds at once.
        self.handle_events(self.now())?;
        loop {
            if let Some(value) = check(self) {
                return Ok(Some(value));
            }
            if self.now() >= until {
                return Ok(None);
            }
            self.handle_events(until)?;
        }
    }

    /// Waits for the next event, but not after `until`, and handles it.
    pub fn handle_events(&mut self, until: Duration) -> Result<(), Stop> {
        if self.time_left().is_zero() {
            return Err(Stop::TimeLimit);
        }
        let deadlines = [
            Some(self.now() + self.time_left()),
            self.screen.as_ref().ok().and_then(|screen| screen.presenter.deadline()),
            self.input.keys.deadline(),
        ];
        let deadline = deadlines.into_iter().flatten().fold(until, Duration::min);
        let ready = self.poller.wait(&self.uptime, deadline)?;
        // Unplugging the cable ends an adb shell, which sends SIGHUP. The test goes on with the screen alone.
        if self.poller.received_signal(ready).is_some_and(|signal| signal != Signal::SIGHUP) {
            return Err(Stop::Interrupted);
        }
        let now = self.now();
        if ready.has(EventSource::Worker) {
            let _ = self.job_finished.read();
        }
        if ready.has(EventSource::WakeupCount)
            && let Some(suspender) = &mut self.suspender
        {
            suspender.on_wakeup_count();
        }
        if ready.has(EventSource::Display)
            && let Ok(screen) = &mut self.screen
        {
            screen.presenter.read_events(now);
        }
        if ready.has(EventSource::Hotplug) && self.hotplug.read(now) {
            self.scan_keys();
        }
        self.read_keys()?;
        self.draw();
        Ok(())
    }

    fn scan_keys(&mut self) {
        self.input.scan(self.now());
        self.input.watch(&self.poller);
    }

    fn read_keys(&mut self) -> Result<(), Stop> {
        self.input.read(self.now());
        for problem in self.input.grab() {
            denial_cache::warn_once(format!("{problem}; another program gets its keys"));
        }
        let mut last_down = None;
        for &KeyChange { code, is_down, .. } in &self.input.last_changes {
            match code {
                KeyCode::KEY_LEFTCTRL | KeyCode::KEY_RIGHTCTRL => self.is_ctrl_down = is_down,
                // The terminal gets no keys from a grabbed keyboard, so it cannot send SIGINT.
                KeyCode::KEY_C if is_down && self.is_ctrl_down => return Err(Stop::Interrupted),
                _ if is_down => last_down = Some(code),
                _ => {}
            }
        }
        // The key filter has the presses without the bounces, but not their key codes.
        if self.input.keys.take_events().any(|(event, _)| matches!(event, Event::Press(_))) {
            self.pressed_key = last_down.or(self.pressed_key);
        }
        Ok(())
    }

    pub fn draw(&mut self) {
        let now = self.now();
        let Self { screen: Ok(screen), renderer, message, card, poller, .. } = self else { return };
        let lay_out: LayoutFn = &mut |renderer, _| {
            let geometry = (renderer.panel_size(), renderer.rotation());
            if let Some((card_geometry, layout)) = card
                && *card_geometry == geometry
            {
                return Ok(layout.clone());
            }
            let layout = renderer.test_card(message.as_deref());
            let layout = layout.map_err(|problem| problem.in_file("(test card)".as_ref()))?;
            *card = Some((geometry, layout.clone()));
            Ok(layout)
        };
        let lay_out = if self.is_screen_on { Some(lay_out) } else { None };
        if let Err(diagnostic) = screen.show_layout(renderer, lay_out, now) {
            denial_cache::warn_once(diagnostic.one_line());
        }
        if screen.presenter.take_newly_opened() {
            if let Some(fd) = screen.presenter.event_fd() {
                poller.watch(fd, EventSource::Display);
            }
            screen.backlight.invalidate();
        }
    }
}
