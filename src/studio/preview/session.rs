//! A pretend device that follows a theme's files and the keys. Each place to preview in drives one.

use std::{
    mem,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::Result;

use super::{
    controls::{Control, Input},
    watch::Watch,
};
use crate::{
    authoring::{
        Setup, find_theme, load_theme,
        simulator::{
            device::{Handset, LAST_GOOD_STAYS, Reload},
            fake_battery::{Battery, Change, USUAL_LEVEL, USUAL_TEMPERATURE},
        },
    },
    engine::{
        charger::{Action, Level, Speed, State, Temperature},
        diagnostic::{Diagnostic, Report},
        geometry::{Rect, Size},
        image::Bitmap,
        render::{self, Clock, Rotation},
        theme::Source,
    },
    host::disk,
};

/// Editors save in several steps.
const SETTLE_TIME: Duration = Duration::from_millis(50);
/// What overheating means where no limit is set.
const SCORCHING: Temperature = Temperature(700);
const SPEEDS: [Option<Speed>; 4] =
    [None, Some(Speed::Slow), Some(Speed::Normal), Some(Speed::Fast)];
const STILL_BROKEN: &str = "the theme is broken; it will show once it is mended and saved";
const ZOOMS: [u32; 4] = [1, 2, 4, 8];
/// How long to wait when nothing is due.
const AGES: Duration = Duration::from_secs(3600);

pub struct Session {
    pub handset: Handset,
    clock: Clock,
    started: Instant,
    /// As the user named it. The files that it stands for may change.
    theme_path: Option<PathBuf>,
    watch: Option<Watch>,
    reload_at: Option<Instant>,
    pub zoom: u32,
    /// What the device did or would have done last.
    pub news: String,
    /// Lines for the user that have not been printed yet.
    pub messages: Vec<String>,
    pub needs_drawing: bool,
}

impl Session {
    pub fn new(
        setup: Setup,
        clock: Clock,
        theme_path: Option<PathBuf>,
        panel: Size,
        battery: Battery,
    ) -> Result<Self, Report> {
        let source = find_theme::find(disk::files(), theme_path.as_deref(), panel)?;
        let loaded = load_theme::load_whole(&source, setup.alpha);
        let mut session = Self {
            handset: Handset::new(setup, panel, battery, loaded)?,
            clock,
            started: Instant::now(),
            theme_path,
            watch: None,
            reload_at: None,
            zoom: 1,
            news: String::new(),
            messages: Vec::new(),
            needs_drawing: true,
        };
        if !session.handset.has_theme() {
            session.say(STILL_BROKEN.to_owned());
        }
        Ok(session)
    }

    fn source(&self) -> Result<Source, Diagnostic> {
        find_theme::find(disk::files(), self.theme_path.as_deref(), self.handset.stage.panel())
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

    /// Does all that is due. Returns when to call again.
    pub fn tick(&mut self) -> Instant {
        if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            self.reload();
        }
        self.catch_up();
        let due = self.handset.deadline().and_then(|time| self.started.checked_add(time));
        [self.reload_at, due].into_iter().flatten().fold(Instant::now() + AGES, Instant::min)
    }

    fn catch_up(&mut self) {
        self.handset.tick(self.started.elapsed());
        self.needs_drawing |= self.handset.take_has_acted();
        for news in self.handset.take_news() {
            self.say(news.to_string());
        }
    }

    fn say(&mut self, news: String) {
        self.messages.push(news.clone());
        self.news = news;
        self.needs_drawing = true;
    }

    pub fn on_input(&mut self, Input { control, is_down }: Input) {
        self.catch_up();
        let handset = &mut self.handset;
        match control {
            Control::Key(key) => handset.key(key, is_down),
            _ if !is_down => return,
            Control::Pause => handset.toggle_pause(),
            Control::Step => handset.step(),
            Control::Zoom => self.zoom = after(self.zoom, &ZOOMS),
            Control::Rotate => handset
                .refit(handset.stage.panel(), after(handset.stage.rotation(), &Rotation::ALL)),
            _ => handset.set_battery(changed_battery(handset, control)),
        }
        let is_knob = matches!(
            control,
            Control::Level(_) | Control::Unknown | Control::State | Control::Speed
        );
        if is_knob || (control == Control::Zoom && handset.scene().is_none()) {
            handset.show_again();
        }
        if is_down && handset.faults.0.is_empty() {
            self.news.clear();
        }
        self.needs_drawing = true;
    }

    fn reload(&mut self) {
        let loaded = self.source().map_err(Report::from).and_then(|source| {
            self.watch.iter_mut().for_each(|watch| watch.follow(&source));
            load_theme::load_whole(&source, self.handset.setup().alpha)
        });
        self.catch_up();
        let news = match self.handset.reload(loaded) {
            Reload::Taken => "reloaded the theme",
            Reload::LastGoodStays => LAST_GOOD_STAYS,
            Reload::StillBroken => STILL_BROKEN,
        };
        self.messages.extend(self.handset.faults.0.iter().map(ToString::to_string));
        self.say(news.to_owned());
    }

    /// The present state, in a few short lines.
    pub fn state(&self) -> [String; 4] {
        let reading = self.handset.reading();
        let level = reading.level.map_or("unknown".to_owned(), |level| format!("{level}%"));
        let cable = if reading.is_unplugged() { "unplugged" } else { "plugged in" };
        let doing = match State::of(&reading) {
            State::Unplugged => reading.status.name(),
            state => state.name(),
        };
        let temperature = reading.temperature.map(|it| format!("{it} °C")).unwrap_or_default();
        let speed = reading.speed.map(|it| format!(", {}", it.name())).unwrap_or_default();
        let screen = self.handset.scene().map_or(Action::ScreenOff, Action::Show);
        let (size, degrees) = (self.handset.stage.panel(), self.handset.stage.rotation().degrees());
        [
            format!("level {level}, {cable}"),
            format!("{doing}, {temperature}{speed}"),
            format!("{size}, turned {degrees}°, {screen}"),
            format!(
                "{}, zoom {}x",
                if self.handset.is_paused() { "stopped" } else { "playing" },
                self.zoom
            ),
        ]
    }

    /// The middle of the panel, as far as the zoom shows it.
    pub fn viewport(&self) -> Rect {
        let panel = self.handset.stage.panel();
        Rect::centred(panel.scaled(1.0 / f64::from(self.zoom)), panel)
    }

    /// The part of the viewport that is not plain black, and its pixels.
    pub fn lit_part(&mut self) -> Option<(Rect, Bitmap)> {
        self.needs_drawing = false;
        let drawn =
            self.handset.stage.layout(self.handset.scene()?, &self.clock).and_then(|layout| {
                let whole = render::screenshot(
                    &self.handset.stage,
                    &layout,
                    self.handset.setup().pixel_format,
                );
                let lit = layout.items().iter().fold(Rect::EMPTY, |lit, item| lit.union(item.rect));
                let part = self.handset.stage.to_panel(lit).intersection(self.viewport());
                let whole =
                    whole.map_err(|it| it.in_file(self.handset.stage.theme().source.path()))?;
                Ok((!part.is_empty()).then(|| (part, whole.cut(part))))
            });
        // A file that is being saved right now may be unreadable, and the reload will say so.
        drawn.map_err(|fault| self.handset.faults = fault.into()).ok()?
    }

    pub fn take_messages(&mut self) -> Vec<String> {
        mem::take(&mut self.messages)
    }
}

fn changed_battery(handset: &Handset, control: Control) -> Battery {
    let (mut battery, Setup { policy, supplies, .. }) = (handset.battery(), handset.setup());
    let reading = battery.0;
    match control {
        Control::State => battery.put_in(after(State::of(&reading), &State::ALL)),
        Control::Speed => battery.charge_at(after(handset.reading().speed, &SPEEDS), supplies),
        Control::Cable => battery.apply(Change::Cable(reading.is_unplugged())),
        Control::Level(step) => {
            let from = reading.level.unwrap_or(USUAL_LEVEL).percent();
            battery.apply(Change::Level(Some(Level::clamped(i64::from(from) + i64::from(step)))))
        }
        Control::Unknown => battery.apply(Change::Level(reading.level.xor(Some(USUAL_LEVEL)))),
        Control::Overheat if policy.is_hot(&reading) || reading.temperature == Some(SCORCHING) => {
            battery.apply(Change::Temperature(USUAL_TEMPERATURE))
        }
        Control::Overheat => {
            let past_limit = policy.shutdown_temperature.map(|limit| Temperature(limit.0 + 20));
            battery.apply(Change::Temperature(past_limit.unwrap_or(SCORCHING)))
        }
        _ => {}
    }
    battery
}

/// The next of `all`, and after the last the first.
fn after<T: Copy + PartialEq, const N: usize>(current: T, all: &[T; N]) -> T {
    all[all.iter().position(|it| *it == current).map_or(0, |index| (index + 1) % N)]
}
