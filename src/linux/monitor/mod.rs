//! `offcharge monitor`: prints battery events on a running system, and can power the system off when the
//! battery is empty or overheated.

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
    power::exit_log::PendingPowerOffLog,
    power_supply::{AttributeSet, JsonFields, SupplyReader, SupplySource, to_json},
    sysfs,
};
use crate::{
    engine::charger::{Reading, Scene, ThemeVars},
    host::config::Settings,
};

/// How long to wait for a supply. A very slow fuel gauge must still be able to report overheating.
const SUPPLY_WAIT: Duration = Duration::from_secs(30);

/// Prints battery events as JSON lines. If `shutdown_hardware` is given, it is used to power off when the
/// battery is empty or overheated.
///
/// Returns on a termination signal. Without `shutdown_hardware`, it also returns when stdout is closed.
pub fn run(
    sysfs: Option<PathBuf>,
    shutdown_hardware: Option<&dyn Hardware>,
    settings: &Settings,
    mut uptime: Uptime,
) -> Result<()> {
    let poller = Poller::new(false)?;
    let mut hotplug = Hotplug::new(&poller, sysfs.as_deref(), &settings.supplies, false);
    let mut monitor = Monitor {
        settings,
        shutdown_enabled: shutdown_hardware.is_some(),
        reader: SupplyReader::new(
            SupplySource::new(sysfs),
            &settings.supplies,
            AttributeSet::Required,
        ),
        detector: EventDetector::default(),
        reading: Reading::default(),
        summary: JsonFields::new(),
        next_read_at: Duration::ZERO,
    };
    let mut shutdown: Option<Shutdown> = None;
    let mut pending_log = PendingPowerOffLog::default();
    loop {
        let now = uptime.now();
        let supplies_changed = hotplug.take_reading_due(now);
        let has_resumed = uptime.take_has_suspended();
        if supplies_changed || has_resumed || monitor.next_read_at <= now {
            let print_result = monitor.read_and_print(now);
            // With `--shutdown`, the battery must stay protected even if nobody reads the output.
            if print_result.is_err() && !monitor.shutdown_enabled {
                return Ok(());
            }
        }

        let protection = monitor.detector.protection;
        let pending_power_off = protection.exit_reason().zip(protection.deadline());
        if monitor.shutdown_enabled {
            pending_log.update(pending_power_off, monitor.reader.last_reading(), now);
        }
        if let Some(hardware) = shutdown_hardware
            && let Some(picture) = protection.picture()
            && let Some((reason, power_off_at)) = pending_power_off
        {
            let shutdown =
                shutdown.get_or_insert_with(|| Shutdown::new(settings, hardware, power_off_at));
            let state = monitor.detector.state.state();
            let vars = ThemeVars::from_reading(&monitor.reading, state, &settings.policy);
            shutdown.show(Scene::Special(picture, vars), &poller, now);
            if shutdown.power_off_if_due(reason, monitor.reader.last_reading(), now).is_break() {
                return Ok(());
            }
        } else {
            shutdown = None;
        }

        let other_deadlines =
            [hotplug.deadline(), hotplug.next_poll_at(), shutdown.as_ref().map(Shutdown::deadline)];
        let deadline =
            other_deadlines.into_iter().flatten().fold(monitor.next_read_at, Duration::min);
        let ready = poller.wait(&uptime, deadline)?;
        if poller.received_exit_signal(ready) {
            return Ok(());
        }
        if ready.has(EventSource::Hotplug) {
            hotplug.read(uptime.now());
        }
        if ready.has(EventSource::Display)
            && let Some(shutdown) = &mut shutdown
        {
            shutdown.on_display_event(uptime.now());
        }
    }
}

struct Monitor<'a> {
    settings: &'a Settings,
    shutdown_enabled: bool,
    reader: SupplyReader,
    detector: EventDetector,
    reading: Reading,
    /// The values of the latest reading, which are printed with every event.
    summary: JsonFields,
    next_read_at: Duration,
}

impl Monitor<'_> {
    /// Reads the battery, schedules the next reading, and prints the events. Fails only if printing fails.
    fn read_and_print(&mut self, now: Duration) -> io::Result<()> {
        let snapshot = self.reader.read_within(SUPPLY_WAIT, now);
        self.reader.log(&snapshot);
        let invalid_charger = invalid_charger::is_charger_invalid(self.reader.source.path());
        if !self.shutdown_enabled {
            self.detector.clear_overheat(&snapshot.reading, self.settings);
        }
        let mut events =
            self.detector.update(&snapshot.reading, invalid_charger, self.settings, now);
        let summary = snapshot.summary(self.detector.state.state());
        if summary != self.summary {
            events.insert(0, MonitorEvent::Changed);
        }
        self.summary = summary;

        self.reading = snapshot.reading;
        let poll_interval = if snapshot.reading.is_unplugged() {
            self.settings.poll_interval_unplugged
        } else {
            self.settings.policy.poll_interval
        };
        self.next_read_at = now + poll_interval;
        if let Some(check_at) = self.detector.next_check(now) {
            self.next_read_at = self.next_read_at.min(check_at);
        }

        for event in events {
            // With `--shutdown`, drop the line if stdout is full, because waiting would block the shutdown.
            if self.shutdown_enabled && sysfs::would_block(io::stdout()) {
                continue;
            }
            self.print(event)?;
        }
        Ok(())
    }

    fn print(&self, event: MonitorEvent) -> io::Result<()> {
        let mut fields = self.summary.clone();
        fields.push(("event", event.name().into()));
        writeln!(io::stdout(), "{}", to_json(fields))
    }
}
