//! The real charger on a pretend battery. Each place to preview in drives one of these.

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
    charger::{Action, Charger, Event, Level, Picture, Scene, Temperature},
    config::Settings,
    diagnostic::Report,
    disk,
    geometry::Rect,
    picture::Bitmap,
    render::{self, Clock, Rotation, Stage},
    studio::{
        self,
        pretend::{Battery, Change, USUAL_LEVEL, USUAL_TEMPERATURE},
    },
    theme::Source,
};

/// Editors save in several steps.
const SETTLE_TIME: Duration = Duration::from_millis(50);
/// How long the pretend device stays off after a boot or a power-off.
const OFF_TIME: Duration = Duration::from_secs(1);
/// What overheating means where no limit is set.
const SCORCHING: Temperature = Temperature(700);

pub struct Session<'a> {
    settings: &'a Settings,
    clock: Clock,
    pub stage: Stage,
    pub battery: Battery,
    /// As the user named it. The files that it stands for may change.
    theme_path: Option<PathBuf>,
    watch: Option<Watch>,
    reload_at: Option<Instant>,
    charger: Charger,
    /// When the pretend device started, or will again.
    started: Instant,
    /// What the device did or would have done last.
    pub news: String,
    /// Those of the last attempt to load the theme.
    pub faults: Report,
    /// Lines for the user that have not been printed yet.
    pub messages: Vec<String>,
    pub needs_drawing: bool,
}

impl<'a> Session<'a> {
    pub fn new(
        settings: &'a Settings,
        theme_path: Option<PathBuf>,
        stage: Stage,
        battery: Battery,
    ) -> Self {
        Self {
            settings,
            clock: settings.clock(),
            charger: Charger::new(
                settings.policy.believing_at_once(),
                stage.theme().playlist.clone(),
            ),
            stage,
            battery,
            theme_path,
            watch: None,
            reload_at: None,
            started: Instant::now(),
            news: String::new(),
            faults: Report::default(),
            messages: Vec::new(),
            needs_drawing: true,
        }
    }

    /// Has `on_save` called, from another thread, whenever a file of the theme changes.
    pub fn watch(&mut self, on_save: impl Fn() + Send + 'static) {
        match Watch::new(&self.stage.theme().source, on_save) {
            Ok(watch) => self.watch = watch,
            Err(error) => self.say(format!("cannot watch the theme's files: {error}")),
        }
    }

    pub fn on_save(&mut self) {
        self.reload_at = Some(Instant::now() + SETTLE_TIME);
    }

    pub fn scene(&self) -> Option<Scene> {
        self.charger.scene()
    }

    /// Does all that is due. Returns when to call again.
    pub fn tick(&mut self) -> Instant {
        if self.reload_at.take_if(|at| *at <= Instant::now()).is_some() {
            self.reload();
        }
        while let Some(now) = Instant::now().checked_duration_since(self.started)
            && let Some(action) = self.charger.poll(now)
        {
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
                Action::State(_) | Action::Led(_) => {}
            }
        }
        self.reload_at.into_iter().fold(self.started + self.charger.deadline(), Instant::min)
    }

    fn say(&mut self, news: String) {
        self.messages.push(news.clone());
        (self.news, self.needs_drawing) = (news, true);
    }

    fn restart(&mut self, news: &str) {
        self.say(news.to_owned());
        self.charger = Charger::new(
            self.settings.policy.believing_at_once(),
            self.stage.theme().playlist.clone(),
        );
        self.started = Instant::now() + OFF_TIME;
    }

    fn send(&mut self, event: Event) {
        if let Some(now) = Instant::now().checked_duration_since(self.started) {
            self.charger.handle(event, now);
        }
    }

    fn read_battery(&mut self) {
        self.send(Event::Reading(self.battery.read(&self.settings.supplies)));
    }

    pub fn on_input(&mut self, Input { control, is_down }: Input) -> Result<()> {
        let reading = self.battery.0;
        let change = match control {
            Control::Key(key) => {
                self.send(if is_down { Event::Press(key) } else { Event::Release(key) });
                None
            }
            _ if !is_down => return Ok(()),
            Control::Cable => Some(Change::Cable(reading.is_unplugged())),
            Control::Level(step) => {
                let from = reading.level.unwrap_or(USUAL_LEVEL).percent();
                Some(Change::Level(Some(Level::clamped(i64::from(from) + i64::from(step)))))
            }
            Control::Unknown => Some(Change::Level(reading.level.xor(Some(USUAL_LEVEL)))),
            Control::Overheat if reading.temperature != Some(USUAL_TEMPERATURE) => {
                Some(Change::Temperature(USUAL_TEMPERATURE))
            }
            Control::Overheat => {
                let limit = self.settings.policy.shutdown_temperature;
                Some(Change::Temperature(limit.map_or(SCORCHING, |it| Temperature(it.0 + 20))))
            }
            Control::Rotate => {
                let next =
                    Rotation::ALL[(self.stage.rotation() as usize + 1) % Rotation::ALL.len()];
                self.stage.refit(self.stage.panel(), next);
                None
            }
            Control::Quit => None,
        };
        if let Some(change) = change {
            self.battery.apply(change);
            self.read_battery();
        }
        // A device would keep a new level for its next cycle, but whoever turns a knob wants to see it.
        if matches!(control, Control::Level(_) | Control::Unknown | Control::Rotate) {
            self.send(Event::ShowAgain);
        }
        if is_down && self.faults.0.is_empty() {
            self.news.clear();
        }
        self.needs_drawing = true;
        Ok(())
    }

    fn reload(&mut self) {
        let loaded = Source::named(disk::files(), self.theme_path.as_deref())
            .map_err(Report::from)
            .and_then(|source| {
                self.watch.iter_mut().for_each(|watch| watch.follow(&source));
                let (theme, faults) = studio::load_whole(&source, self.settings.alpha)?;
                if faults.has_errors() {
                    return Err(faults);
                }
                let (panel, rotation) = (self.stage.panel(), self.stage.rotation());
                Ok((Stage::new(theme, panel, rotation, self.settings.framing), faults))
            });
        let news = match loaded {
            Ok((stage, faults)) => {
                (self.stage, self.faults) = (stage, faults);
                self.charger
                    .set_playlist(self.stage.theme().playlist.clone(), self.started.elapsed());
                self.send(Event::ShowAgain);
                "reloaded the theme"
            }
            Err(faults) => {
                self.faults = faults;
                "the theme is broken, so the last good one stays"
            }
        };
        self.messages.extend(self.faults.0.iter().map(ToString::to_string));
        self.say(news.to_owned());
    }

    /// The part of the panel that is not plain black, and its pixels.
    pub fn lit_part(&mut self) -> Option<(Rect, Bitmap)> {
        self.needs_drawing = false;
        let drawn = self.stage.layout(self.charger.scene()?, &self.clock).and_then(|layout| {
            let whole = render::screenshot(&self.stage, &layout);
            let lit = layout.items().iter().fold(Rect::EMPTY, |lit, item| lit.union(item.rect));
            let part = self.stage.to_panel(lit).intersection(Rect::of(self.stage.panel()));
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
