//! The shutdown of a running system: a picture, and then power-off.

use std::time::Duration;

use crate::{
    engine::{
        backoff::Backoff,
        charger::{EXIT_RETRY, Scene, SpecialPicture},
    },
    host::config::Settings,
    linux::{
        Mode,
        display::DisplaySpec,
        poller::{EventSource, Poller},
        power::reboot,
        screen::Screen,
        theme_selection,
    },
};

/// How long init may take over an orderly power-off before we cut the power.
const INIT_TIMEOUT: Duration = Duration::from_secs(30);

/// A shutdown under way. Dropping it hands the display back.
pub struct Shutdown {
    /// `None` if the display is not free.
    pub screen: Option<Screen>,
    pub act_at: Duration,
    has_asked_init: bool,
    retry: Backoff,
}

impl Shutdown {
    pub fn new(settings: &Settings, mode: Mode, act_at: Duration) -> Self {
        let theme = theme_selection::choose_and_log(None, settings).ok();
        let front = theme.map(|theme| Screen::open(DisplaySpec::Auto, theme, settings, mode));
        let front = front.filter(|front| front.presenter.panel().is_some());
        Self { screen: front, act_at, has_asked_init: false, retry: EXIT_RETRY }
    }

    pub fn deadline(&self) -> Duration {
        let for_screen = self.screen.iter().filter_map(|front| front.presenter.deadline());
        for_screen.fold(self.act_at, Duration::min)
    }

    pub fn show(&mut self, picture: SpecialPicture, poller: &Poller, now: Duration) {
        let Some(front) = &mut self.screen else { return };
        if let Err(fault) = front.show(Some(Scene::Special(picture)), now) {
            log::warn!("{}", fault.one_line());
        }
        front.presenter.events().inspect(|fd| poller.watch(fd, EventSource::Display));
    }

    pub fn power_off_if_due(&mut self, picture: SpecialPicture, now: Duration) {
        if now < self.act_at {
            return;
        }
        let reason = if picture == SpecialPicture::Hot { "thermal,battery" } else { "battery" };
        log::info!("power-off");
        if !std::mem::replace(&mut self.has_asked_init, true)
            && reboot::ask_init_to_power_off(reason)
        {
            self.act_at = now + INIT_TIMEOUT;
        } else {
            reboot::power_off();
            self.act_at = now + self.retry.next_delay();
        }
    }
}
