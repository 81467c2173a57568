//! The battery's events on a running system, and its shutdown when empty or overheated.

mod events;
mod shutdown;

use std::{
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::Result;
use events::{Notice, Notices};
use shutdown::Leaving;

use super::{
    Mode, Uptime,
    android::invalid_charger,
    hotplug::Changes,
    poller::{Poller, Source},
    power_supply::{self, Details, Gauge, to_json},
    sysfs,
};
use crate::host::config::Settings;

/// `shutdown` is `None` to only report. Returns when told to end, or when no one is listening.
pub fn run(
    sysfs: Option<PathBuf>,
    shutdown: Option<Mode>,
    settings: &Settings,
    mut uptime: Uptime,
) -> Result<()> {
    let poller = Poller::new(false)?;
    let mut changes = Changes::new(&poller, sysfs.as_deref(), false);
    let gauge = Gauge::new(power_supply::Source::new(sysfs), settings.supplies.clone());
    let mut monitor =
        Monitor { settings, gauge, notices: Notices::default(), summary: Details::new() };
    let mut leaving: Option<Leaving> = None;
    let mut read_at = Duration::ZERO;
    loop {
        let now = uptime.now();
        let due = [changes.take_reading_due(now), uptime.take_slept(), read_at <= now];
        if due.contains(&true) {
            let (next, printed) = monitor.read(shutdown.is_some(), now);
            read_at = next;
            // The battery still needs guarding when the reader has gone or stalled.
            if printed.is_err() && shutdown.is_none() {
                return Ok(());
            }
        }

        let protection = monitor.notices.protection;
        match (shutdown, protection.picture().zip(protection.deadline())) {
            (Some(mode), Some((picture, off_at))) => {
                let leaving = leaving.get_or_insert_with(|| Leaving::new(settings, mode, off_at));
                leaving.show(picture, &poller, now);
                if leaving.act_at <= now && mode == Mode::DryRun {
                    log::info!("dry run: power-off");
                    return Ok(());
                }
                leaving.power_off_if_due(picture, now);
            }
            _ => leaving = None,
        }

        let others = [changes.deadline(), leaving.as_ref().map(Leaving::deadline)];
        let ready =
            poller.wait(&uptime, others.into_iter().flatten().fold(read_at, Duration::min))?;
        if poller.is_told_to_end(ready) {
            return Ok(());
        }
        if ready.has(Source::Changes) {
            changes.read(uptime.now());
        }
        let front = leaving.as_mut().and_then(|leaving| leaving.front.as_mut());
        if let Some(front) = front.filter(|_| ready.has(Source::Display)) {
            front.screen.on_events(uptime.now());
        }
    }
}

struct Monitor<'a> {
    settings: &'a Settings,
    gauge: Gauge,
    notices: Notices,
    summary: Details,
}

impl Monitor<'_> {
    /// Reads the battery and prints its events. Returns when to read next.
    fn read(&mut self, shuts_down: bool, now: Duration) -> (Duration, io::Result<()>) {
        let survey = self.gauge.survey_and_log(now);
        let invalid_charger = invalid_charger::is_charger_invalid(self.gauge.source.path());
        if !shuts_down {
            self.notices.forget_past_heat(&survey.reading, self.settings);
        }
        let notices = self.notices.after(&survey.reading, invalid_charger, self.settings, now);
        let summary = survey.summary(self.notices.belief.state());
        let changed = std::mem::replace(&mut self.summary, summary) != self.summary;
        let printed =
            changed.then_some(Notice::Changed).into_iter().chain(notices).try_for_each(|notice| {
                let is_stalled = shuts_down && sysfs::would_block(io::stdout());
                if is_stalled { Ok(()) } else { self.print(notice) }
            });

        let interval = match survey.reading.is_unplugged() {
            true => self.settings.poll_interval_unplugged,
            false => self.settings.policy.poll_interval,
        };
        (self.notices.next_check(now).into_iter().fold(now + interval, Duration::min), printed)
    }

    fn print(&self, notice: Notice) -> io::Result<()> {
        let fields = self.summary.iter().cloned().chain([("event", notice.name().into())]);
        writeln!(io::stdout(), "{}", to_json(fields.collect()))
    }
}
