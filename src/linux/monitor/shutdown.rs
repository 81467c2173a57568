//! The shutdown of a running system: a picture, and then power-off.

use std::time::Duration;

use crate::{
    engine::{
        backoff::Backoff,
        charger::{Picture, RETRY, Scene},
    },
    host::config::Settings,
    linux::{
        Mode,
        display::Spec,
        poller::{Poller, Source},
        power::reboot,
        screen::Front,
        theme_selection,
    },
};

/// How long init may take over an orderly power-off before we cut the power.
const INIT_PATIENCE: Duration = Duration::from_secs(30);

/// A shutdown under way. Dropping it hands the display back.
pub struct Leaving {
    /// `None` if the display is not free.
    pub front: Option<Front>,
    pub act_at: Duration,
    has_asked_init: bool,
    retry: Backoff,
}

impl Leaving {
    pub fn new(settings: &Settings, mode: Mode, act_at: Duration) -> Self {
        let theme = theme_selection::choose_and_log(None, settings).ok();
        let front = theme.map(|theme| Front::open(Spec::Auto, theme, settings, mode));
        let front = front.filter(|front| front.screen.panel().is_some());
        Self { front, act_at, has_asked_init: false, retry: RETRY }
    }

    pub fn deadline(&self) -> Duration {
        let for_screen = self.front.iter().filter_map(|front| front.screen.deadline());
        for_screen.fold(self.act_at, Duration::min)
    }

    pub fn show(&mut self, picture: Picture, poller: &Poller, now: Duration) {
        let Some(front) = &mut self.front else { return };
        if let Err(fault) = front.show(Some(Scene::Picture(picture)), now) {
            log::warn!("{}", fault.one_line());
        }
        front.screen.events().inspect(|fd| poller.watch(fd, Source::Display));
    }

    pub fn power_off_if_due(&mut self, picture: Picture, now: Duration) {
        if now < self.act_at {
            return;
        }
        let reason = if picture == Picture::Hot { "thermal,battery" } else { "battery" };
        log::info!("power-off");
        if !std::mem::replace(&mut self.has_asked_init, true)
            && reboot::ask_init_to_power_off(reason)
        {
            self.act_at = now + INIT_PATIENCE;
        } else {
            reboot::power_off();
            self.act_at = now + self.retry.next_wait();
        }
    }
}
