//! The battery's events on a running system, and its shutdown when empty or overheated.

mod events;
mod shutdown;

use std::{
    io::{self, Write},
    path::PathBuf,
    time::Duration,
};

use anyhow::Result;
use events::{EventDetector, MonitorEvent};
use shutdown::Shutdown;

use super::{
    Uptime,
    android::invalid_charger,
    hardware::Hardware,
    hotplug::Hotplug,
    poller::{EventSource, Poller},
    power_supply::{self, JsonFields, SupplyReader, to_json},
    sysfs,
};
use crate::host::config::Settings;

/// `shutdown` is `None` to only report. Returns when told to end, or when no one is listening.
pub fn run(
    sysfs: Option<PathBuf>,
    shutdown: Option<&dyn Hardware>,
    settings: &Settings,
    mut uptime: Uptime,
) -> Result<()> {
    let poller = Poller::new(false)?;
    let mut changes = Hotplug::new(&poller, sysfs.as_deref(), false);
    let gauge =
        SupplyReader::new(power_supply::SupplySource::new(sysfs), settings.supplies.clone());
    let mut monitor =
        Monitor { settings, gauge, notices: EventDetector::default(), summary: JsonFields::new() };
    let mut leaving: Option<Shutdown> = None;
    let mut read_at = Duration::ZERO;
    loop {
        let now = uptime.now();
        let due = [changes.take_reading_due(now), uptime.take_has_suspended(), read_at <= now];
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
            (Some(hardware), Some((picture, off_at))) => {
                let leaving =
                    leaving.get_or_insert_with(|| Shutdown::new(settings, hardware, off_at));
                leaving.show(picture, &poller, now);
                if leaving.power_off_if_due(picture, now).is_break() {
                    return Ok(());
                }
            }
            _ => leaving = None,
        }

        let others = [changes.deadline(), leaving.as_ref().map(Shutdown::deadline)];
        let ready =
            poller.wait(&uptime, others.into_iter().flatten().fold(read_at, Duration::min))?;
        if poller.received_exit_signal(ready) {
            return Ok(());
        }
        if ready.has(EventSource::Hotplug) {
            changes.read(uptime.now());
        }
        if ready.has(EventSource::Display)
            && let Some(leaving) = &mut leaving
        {
            leaving.on_display_event(uptime.now());
        }
    }
}

struct Monitor<'a> {
    settings: &'a Settings,
    gauge: SupplyReader,
    notices: EventDetector,
    summary: JsonFields,
}

impl Monitor<'_> {
    /// Reads the battery and prints its events. Returns when to read next.
    fn read(&mut self, shuts_down: bool, now: Duration) -> (Duration, io::Result<()>) {
        let survey = self.gauge.read_and_log(now);
        let invalid_charger = invalid_charger::is_charger_invalid(self.gauge.source.path());
        if !shuts_down {
            self.notices.clear_overheat(&survey.reading, self.settings);
        }
        let notices = self.notices.update(&survey.reading, invalid_charger, self.settings, now);
        let summary = survey.summary(self.notices.state.state());
        let changed = std::mem::replace(&mut self.summary, summary) != self.summary;
        let printed =
            changed.then_some(MonitorEvent::Changed).into_iter().chain(notices).try_for_each(
                |notice| {
                    let is_stalled = shuts_down && sysfs::would_block(io::stdout());
                    if is_stalled { Ok(()) } else { self.print(notice) }
                },
            );

        let interval = match survey.reading.is_unplugged() {
            true => self.settings.poll_interval_unplugged,
            false => self.settings.policy.poll_interval,
        };
        (self.notices.next_check(now).into_iter().fold(now + interval, Duration::min), printed)
    }

    fn print(&self, notice: MonitorEvent) -> io::Result<()> {
        let fields = self.summary.iter().cloned().chain([("event", notice.name().into())]);
        writeln!(io::stdout(), "{}", to_json(fields.collect()))
    }
}
