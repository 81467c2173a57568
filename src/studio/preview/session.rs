//! The real charger on a pretend battery. Each place to preview in drives one of these.

use std::{
    mem,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::Result;

use super::{
    controls::{Control, Input},
    stopwatch::Stopwatch,
    watch::Watch,
};
use crate::{
    charger::{Action, Charger, Event, Level, Picture, Reading, Scene, Speed, State, Temperature},
    diagnostic::{Diagnostic, Report},
    disk,
    geometry::{Rect, Size},
    picture::Bitmap,
    render::{self, Clock, Rotation, Stage},
    studio::{
        self, Setup, opening,
        pretend::{Battery, Change, USUAL_LEVEL, USUAL_TEMPERATURE},
    },
    theme::{Source, Theme},
};

/// Editors save in several steps.
const SETTLE_TIME: Duration = Duration::from_millis(50);
/// How long the pretend device stays off after a boot or a power-off.
const OFF_TIME: Duration = Duration::from_secs(1);
/// What overheating means where no limit is set.
const SCORCHING: Temperature = Temperature(700);
const SPEEDS: [Option<Speed>; 4] =
    [None, Some(Speed::Slow), Some(Speed::Normal), Some(Speed::Fast)];
const STILL_BROKEN: &str = "the theme is broken; it will show once it is mended and saved";
const ZOOMS: [u32; 4] = [1, 2, 4, 8];
/// How long to wait when nothing is due.
const AGES: Duration = Duration::from_secs(3600);

pub struct Session<'a> {
    setup: &'a Setup,
    clock: Clock,
    pub stage: Stage,
    /// Until a theme has loaded, the stage holds a stand-in that is not shown.
    has_theme: bool,
    pub battery: Battery,
    /// As the user named it. The files that it stands for may change.
    theme_path: Option<PathBuf>,
    watch: Option<Watch>,
    reload_at: Option<Instant>,
    charger: Charger,
    /// It starts with the pretend device.
    stopwatch: Stopwatch,
    pub zoom: u32,
    /// What the device did or would have done last.
    pub news: String,
    /// Those of the last attempt to load the theme.
    pub faults: Report,
    /// Lines for the user that have not been printed yet.
    pub messages: Vec<String>,
    pub needs_drawing: bool,
}

impl<'a> Session<'a> {
    /// A theme that is broken leaves the screen dark until it is mended.
    pub fn new(
        setup: &'a Setup,
        clock: Clock,
        theme_path: Option<PathBuf>,
        panel: Size,
        battery: Battery,
    ) -> Result<Self, Report> {
        let source = opening::find(disk::files(), theme_path.as_deref(), panel)?;
        let loaded = studio::load_whole(&source, setup.alpha);
        let has_theme = loaded.is_ok();
        let (theme, faults) = loaded.or_else(|faults| {
            Theme::load(&Source::builtin(), setup.alpha).map(|(stand_in, _)| (stand_in, faults))
        })?;
        let mut session = Self {
            setup,
            clock,
            charger: Charger::new(setup.policy.believing_at_once(), theme.playlist.clone()),
            stage: setup.stage(theme, panel),
            has_theme,
            battery,
            theme_path,
            watch: None,
            reload_at: None,
            stopwatch: Stopwatch::Running(Instant::now()),
            zoom: 1,
            news: String::new(),
            faults,
            messages: Vec::new(),
            needs_drawing: true,
        };
        if !has_theme {
            session.say(STILL_BROKEN.to_owned());
        }
        Ok(session)
    }

    pub fn has_theme(&self) -> bool {
        self.has_theme
    }

    fn source(&self) -> Result<Source, Diagnostic> {
        opening::find(disk::files(), self.theme_path.as_deref(), self.stage.panel())
    }

    /// Has `on_save` called, from another thread, whenever a file of the theme changes.
    pub fn watch(&mut self, on_save: impl Fn() + Send + 'static) {
        let Ok(source) = self.source() else { return };
        match Watch::new(&source, on_save) {
            Ok(watch) => self.watch = watch,
            Err(error) => self.say(format!("cannot watch the theme's files: {error}")),
        }
    }

    pub fn on_save(&mut self) {
        self.reload_at = Some(Instant::now() + SETTLE_TIME);
    }

    pub fn scene(&self) -> Option<Scene> {
        self.charger.scene().filter(|_| self.has_theme)
    }

    pub fn reading(&self) -> Reading {
        self.battery.read_under(self.charger.flow(), &self.setup.supplies)
    }

    pub fn is_paused(&self) -> bool {
        self.stopwatch.is_paused()
    }

    /// Does all that is due. Returns when to call again.
    pub fn tick(&mut self) -> Instant {
        if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            self.reload();
        }
        self.act();
        let deadlines = [self.reload_at, self.stopwatch.instant_of(self.charger.deadline())];
        deadlines.into_iter().flatten().fold(Instant::now() + AGES, Instant::min)
    }

    /// Returns whether the screen has moved on.
    fn act(&mut self) -> bool {
        let mut has_moved = false;
        while let Some(now) = self.stopwatch.now()
            && let Some(action) = self.charger.poll(now)
        {
            has_moved |= matches!(action, Action::Show(_));
            self.needs_drawing |= action != Action::ReadBattery;
            match action {
                Action::ReadBattery => self.read_battery(),
                Action::Suspend => self.say("the device would suspend now".into()),
                Action::Boot => self.restart("the device would boot now"),
                Action::PowerOff => self.restart("the device would power off now"),
                Action::Show(Scene::Picture(Picture::Low)) => {
                    self.say("the device would refuse to boot".into())
                }
                Action::Show(_) | Action::ScreenOn | Action::ScreenOff => {}
                Action::State(_) | Action::Led(_) | Action::Charge(_) | Action::GiveUpMeans => {}
            }
        }
        has_moved
    }

    /// Stops at the next frame. After the last comes the first again.
    fn step(&mut self) {
        self.stopwatch = Stopwatch::Paused(self.stopwatch.now().unwrap_or_default());
        while self.charger.scene().is_some() {
            self.stopwatch = Stopwatch::Paused(self.charger.deadline());
            if self.act() {
                return;
            }
        }
        self.send(Event::ShowAgain);
    }

    fn say(&mut self, news: String) {
        self.messages.push(news.clone());
        (self.news, self.needs_drawing) = (news, true);
    }

    fn restart(&mut self, news: &str) {
        self.say(news.to_owned());
        self.charger = Charger::new(
            self.setup.policy.believing_at_once(),
            self.stage.theme().playlist.clone(),
        );
        self.stopwatch = Stopwatch::Running(Instant::now() + OFF_TIME);
    }

    fn send(&mut self, event: Event) {
        if let Some(now) = self.stopwatch.now() {
            self.charger.handle(event, now);
        }
    }

    fn read_battery(&mut self) {
        self.send(Event::Reading(self.reading()));
    }

    pub fn on_input(&mut self, Input { control, is_down }: Input) {
        let before = self.battery.0;
        match control {
            Control::Key(key) => {
                self.send(if is_down { Event::Press(key) } else { Event::Release(key) })
            }
            _ if !is_down => return,
            Control::Pause => self.stopwatch = self.stopwatch.toggled(),
            Control::Step => self.step(),
            Control::Zoom => self.zoom = after(self.zoom, &ZOOMS),
            Control::Rotate => {
                self.stage.refit(self.stage.panel(), after(self.stage.rotation(), &Rotation::ALL))
            }
            _ => self.change_battery(control),
        }
        if self.battery.0 != before {
            self.read_battery();
        }
        // A device would keep new frames for its next cycle, but whoever turns a knob wants to see them.
        let is_knob = matches!(
            control,
            Control::Level(_)
                | Control::Unknown
                | Control::State
                | Control::Speed
                | Control::Rotate
        );
        if is_knob || (control == Control::Zoom && self.charger.scene().is_none()) {
            self.send(Event::ShowAgain);
        }
        if is_down && self.faults.0.is_empty() {
            self.news.clear();
        }
        self.needs_drawing = true;
    }

    fn change_battery(&mut self, control: Control) {
        let (reading, supplies) = (self.battery.0, &self.setup.supplies);
        let change = match control {
            Control::State => return self.battery.put_in(after(State::of(&reading), &State::ALL)),
            Control::Speed => {
                return self.battery.charge_at(after(self.reading().speed, &SPEEDS), supplies);
            }
            Control::Cable => Change::Cable(reading.is_unplugged()),
            Control::Level(step) => {
                let from = reading.level.unwrap_or(USUAL_LEVEL).percent();
                Change::Level(Some(Level::clamped(i64::from(from) + i64::from(step))))
            }
            Control::Unknown => Change::Level(reading.level.xor(Some(USUAL_LEVEL))),
            Control::Overheat
                if self.setup.policy.is_hot(&reading) || reading.temperature == Some(SCORCHING) =>
            {
                Change::Temperature(USUAL_TEMPERATURE)
            }
            Control::Overheat => {
                let limit = self.setup.policy.shutdown_temperature;
                Change::Temperature(limit.map_or(SCORCHING, |it| Temperature(it.0 + 20)))
            }
            _ => return,
        };
        self.battery.apply(change);
    }

    fn reload(&mut self) {
        let loaded = self.source().map_err(Report::from).and_then(|source| {
            self.watch.iter_mut().for_each(|watch| watch.follow(&source));
            studio::load_whole(&source, self.setup.alpha)
        });
        let news = match loaded {
            Ok((theme, faults)) if !faults.has_errors() || !self.has_theme => {
                self.charger
                    .set_playlist(theme.playlist.clone(), self.stopwatch.now().unwrap_or_default());
                self.stage = Stage::new(
                    theme,
                    self.stage.panel(),
                    self.stage.rotation(),
                    self.setup.framing,
                );
                self.has_theme = true;
                self.faults = faults;
                self.send(Event::ShowAgain);
                "reloaded the theme"
            }
            Ok((_, faults)) | Err(faults) => {
                self.faults = faults;
                if self.has_theme {
                    "the theme is broken, so the last good one stays"
                } else {
                    STILL_BROKEN
                }
            }
        };
        self.messages.extend(self.faults.0.iter().map(ToString::to_string));
        self.say(news.to_owned());
    }

    /// The middle of the panel, as far as the zoom shows it.
    pub fn viewport(&self) -> Rect {
        let panel = self.stage.panel();
        Rect::centred(panel.scaled(1.0 / f64::from(self.zoom)), panel)
    }

    /// The part of the viewport that is not plain black, and its pixels.
    pub fn lit_part(&mut self) -> Option<(Rect, Bitmap)> {
        self.needs_drawing = false;
        let drawn = self.stage.layout(self.scene()?, &self.clock).and_then(|layout| {
            let whole = render::screenshot(&self.stage, &layout, self.setup.pixel_format);
            let lit = layout.items().iter().fold(Rect::EMPTY, |lit, item| lit.union(item.rect));
            let part = self.stage.to_panel(lit).intersection(self.viewport());
            let whole = whole.map_err(|it| it.in_file(self.stage.theme().source.path()))?;
            Ok((!part.is_empty()).then(|| (part, whole.cut(part))))
        });
        // A file that is being saved right now may be unreadable, and the reload will say so.
        drawn.map_err(|fault| self.faults = fault.into()).ok()?
    }

    pub fn take_messages(&mut self) -> Vec<String> {
        mem::take(&mut self.messages)
    }
}

/// The next of `all`, and after the last the first.
fn after<T: Copy + PartialEq, const N: usize>(current: T, all: &[T; N]) -> T {
    all[all.iter().position(|it| *it == current).map_or(0, |index| (index + 1) % N)]
}
