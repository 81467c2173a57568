//! A pretend device: the real charger and renderer, on a pretend battery.
//!
//! It has no clock. [`Handset::tick`] tells it the time, and all else happens at that time.

use std::{fmt, mem, time::Duration};

use super::{fake_battery::Battery, stopwatch::Stopwatch};
use crate::{
    authoring::{Setup, load_theme::Loaded},
    engine::{
        charger::{Action, Charger, Event, Key, Picture, Reading, Scene},
        diagnostic::Report,
        geometry::Size,
        render::{Rotation, Stage},
        theme::{Source, Theme},
    },
};

/// How long it stays off after a boot or a power-off.
const OFF_TIME: Duration = Duration::from_secs(1);

pub struct Handset {
    setup: Setup,
    pub stage: Stage,
    /// Until a theme has loaded, the stage holds a stand-in that is not shown.
    has_theme: bool,
    /// Those of the last attempt to load the theme.
    pub faults: Report,
    battery: Battery,
    charger: Charger,
    now: Duration,
    stopwatch: Stopwatch,
    news: Vec<News>,
    has_acted: bool,
}

/// What a device would have done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum News {
    Suspend,
    Boot,
    Refusal,
    PowerOff,
}

impl fmt::Display for News {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Suspend => "the device would suspend now",
            Self::Boot => "the device would boot now",
            Self::Refusal => "the device would refuse to boot",
            Self::PowerOff => "the device would power off now",
        })
    }
}

pub const LAST_GOOD_STAYS: &str = "the theme is broken, so the last good one stays";

/// What came of offering a theme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reload {
    Taken,
    LastGoodStays,
    StillBroken,
}

impl Handset {
    /// A theme that is broken leaves the screen dark until it is mended.
    pub fn new(
        setup: Setup,
        panel: Size,
        battery: Battery,
        loaded: Loaded,
    ) -> Result<Self, Report> {
        let has_theme = loaded.is_ok();
        let (theme, faults) = loaded.or_else(|faults| {
            Theme::load(&Source::builtin(), setup.alpha).map(|(stand_in, _)| (stand_in, faults))
        })?;
        Ok(Self {
            charger: Charger::new(setup.policy.believing_at_once(), theme.playlist.clone()),
            stage: setup.stage(theme, panel),
            setup,
            has_theme,
            faults,
            battery,
            now: Duration::ZERO,
            stopwatch: Stopwatch::starting_at(Duration::ZERO),
            news: Vec::new(),
            has_acted: false,
        })
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    pub fn has_theme(&self) -> bool {
        self.has_theme
    }

    pub fn battery(&self) -> Battery {
        self.battery
    }

    pub fn reading(&self) -> Reading {
        self.battery.read_under(self.charger.flow(), &self.setup.supplies)
    }

    pub fn scene(&self) -> Option<Scene> {
        self.charger.scene().filter(|_| self.has_theme)
    }

    pub fn is_paused(&self) -> bool {
        self.stopwatch.is_paused()
    }

    pub fn take_news(&mut self) -> Vec<News> {
        mem::take(&mut self.news)
    }

    /// Whether the charger has done anything since this was last asked.
    pub fn take_has_acted(&mut self) -> bool {
        mem::take(&mut self.has_acted)
    }

    /// Does all that is due. `now` counts from any start, and never goes back.
    pub fn tick(&mut self, now: Duration) {
        self.now = now;
        self.act();
    }

    /// When to tick again, if nothing comes first.
    pub fn deadline(&self) -> Option<Duration> {
        self.stopwatch.reaches(self.charger.deadline())
    }

    pub fn key(&mut self, key: Key, is_down: bool) {
        self.send(if is_down { Event::Press(key) } else { Event::Release(key) });
    }

    /// A device would keep new frames for its next cycle, but whoever turns a knob wants to see them.
    pub fn show_again(&mut self) {
        self.send(Event::ShowAgain);
    }

    pub fn set_battery(&mut self, battery: Battery) {
        if mem::replace(&mut self.battery, battery).0 != battery.0 {
            self.read_battery();
        }
    }

    pub fn refit(&mut self, panel: Size, rotation: Rotation) {
        self.setup.rotation = rotation;
        self.stage.refit(panel, rotation);
        self.show_again();
    }

    /// A theme with errors does not replace a good one.
    pub fn reload(&mut self, loaded: Loaded) -> Reload {
        match loaded {
            Ok((theme, faults)) if !faults.has_errors() || !self.has_theme => {
                self.charger.set_playlist(theme.playlist.clone(), self.time());
                self.stage = self.setup.stage(theme, self.stage.panel());
                self.has_theme = true;
                self.faults = faults;
                self.show_again();
                Reload::Taken
            }
            Ok((_, faults)) | Err(faults) => {
                self.faults = faults;
                if self.has_theme { Reload::LastGoodStays } else { Reload::StillBroken }
            }
        }
    }

    /// The next theme is another one, for which this cannot stand in.
    #[cfg(feature = "web")]
    pub fn forget_theme(&mut self) {
        self.has_theme = false;
    }

    /// A device reads its settings only when it starts.
    #[cfg(feature = "web")]
    pub fn start_with(&mut self, setup: Setup) {
        self.setup = setup;
        self.renew_charger();
        self.stopwatch = match self.stopwatch {
            Stopwatch::Paused(_) => Stopwatch::Paused(Duration::ZERO),
            Stopwatch::Running { .. } => Stopwatch::starting_at(self.now),
        };
    }

    pub fn toggle_pause(&mut self) {
        self.stopwatch = self.stopwatch.toggled(self.now);
    }

    /// Stops at the next frame. After the last comes the first again.
    pub fn step(&mut self) {
        self.stopwatch = Stopwatch::Paused(self.time());
        while self.charger.scene().is_some() {
            self.stopwatch = Stopwatch::Paused(self.charger.deadline());
            if self.act() {
                return;
            }
        }
        self.show_again();
    }

    fn time(&self) -> Duration {
        self.stopwatch.read(self.now).unwrap_or_default()
    }

    /// Returns whether the screen has moved on.
    fn act(&mut self) -> bool {
        let mut has_moved = false;
        while let Some(time) = self.stopwatch.read(self.now)
            && let Some(action) = self.charger.poll(time)
        {
            has_moved |= matches!(action, Action::Show(_));
            self.has_acted |= action != Action::ReadBattery;
            match action {
                Action::ReadBattery => self.read_battery(),
                Action::Suspend => self.news.push(News::Suspend),
                Action::Boot => self.restart(News::Boot),
                Action::PowerOff => self.restart(News::PowerOff),
                Action::Show(Scene::Picture(Picture::Low)) => self.news.push(News::Refusal),
                Action::Show(_) | Action::ScreenOn | Action::ScreenOff => {}
                Action::State(_) | Action::Led(_) | Action::Charge(_) | Action::GiveUpMeans => {}
            }
        }
        has_moved
    }

    fn restart(&mut self, news: News) {
        self.news.push(news);
        self.renew_charger();
        self.stopwatch = Stopwatch::starting_at(self.now + OFF_TIME);
    }

    fn renew_charger(&mut self) {
        let playlist = self.stage.theme().playlist.clone();
        self.charger = Charger::new(self.setup.policy.believing_at_once(), playlist);
    }

    fn send(&mut self, event: Event) {
        if let Some(time) = self.stopwatch.read(self.now) {
            self.charger.handle(event, time);
        }
    }

    fn read_battery(&mut self) {
        self.send(Event::Reading(self.reading()));
    }
}
