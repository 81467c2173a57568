//! The main loop's wait for the next event, awake or suspended.

use std::{ops::ControlFlow, time::Duration};

use anyhow::Result;

use super::Heartbeat;
use crate::{
    engine::charger::Event,
    linux::{
        hardware::Exit,
        poller::{EventSource, ReadySources},
        power::{
            suspend::WakeupCount, timed_suspend::suspend_until, wake_alarm,
            wakeup_cause::WakeupCause,
        },
        worker::threads,
    },
};

/// The kernel refuses to suspend if a wake alarm is due sooner than this.
const MIN_SUSPEND_TIME: Duration = Duration::from_secs(2);
/// An older reading is repeated before a suspend, because not every driver reports an unplug with a uevent.
const MAX_READING_AGE: Duration = Duration::from_secs(1);
/// The same after the wait for `wakeup_count`. It is longer, because a reading may itself cause such a wait.
const MAX_READING_AGE_AFTER_COUNT: Duration = Duration::from_secs(5);

impl Heartbeat<'_> {
    /// Waits, awake or suspended, until something happens, and handles it.
    pub(super) fn wait(&mut self) -> Result<ControlFlow<Exit>> {
        let now = self.uptime.now();
        let task_deadlines = [
            self.screen.presenter.deadline(),
            self.hotplug.deadline(),
            self.input.keys.deadline(),
            self.rtc_alarm_at,
            self.missing_key_warning_at,
        ];
        let mut deadline =
            task_deadlines.into_iter().flatten().fold(self.controller.deadline(), Duration::min);

        let should_suspend = deadline > now + MIN_SUSPEND_TIME && self.can_suspend();
        if let Some(suspender) = &mut self.suspender {
            if self.controller.charger.scene().is_some() {
                suspender.reset_backoff(now);
            }
            let reading_age =
                now.saturating_sub(self.controller.battery.idle_since().unwrap_or(now));
            let is_reading_old = (suspender.is_attempt_due(now) && reading_age > MAX_READING_AGE)
                || (suspender.has_count() && reading_age > MAX_READING_AGE_AFTER_COUNT);
            if should_suspend && is_reading_old {
                // The count is read again after the reading.
                suspender.poll(false, &self.poller, now);
                self.controller.handle(Event::ReadingOutdated, now);
                return Ok(ControlFlow::Continue(()));
            }
            if let Some(count) = suspender.poll(should_suspend, &self.poller, now) {
                self.suspend(count, deadline)?;
                return Ok(ControlFlow::Continue(()));
            }
            deadline = deadline.min(suspender.deadline().unwrap_or(Duration::MAX));
        }
        deadline = deadline.min(self.hotplug.next_poll_at().unwrap_or(Duration::MAX));

        let ready = self.poller.wait(&self.uptime, deadline)?;
        if self.poller.received_exit_signal(ready) {
            return Ok(ControlFlow::Break(Exit::Stopped));
        }
        self.handle_events(ready);
        Ok(ControlFlow::Continue(()))
    }

    /// Returns why the device stays awake to notice an unplug, unless the user has set `suspend`.
    pub(super) fn unnoticed_unplug_reason(&self) -> Option<&'static str> {
        if self.settings.is_set_by_user("suspend") {
            None
        } else if !self.hotplug.receives_uevents() {
            Some("there are no uevents")
        } else if self.settings.supplies.cable_file.is_some()
            && wake_alarm::unsupported_reason().is_some()
        {
            Some("there is no wake alarm to read `cable_file`")
        } else {
            None
        }
    }

    fn can_suspend(&self) -> bool {
        self.controller.charger.can_suspend()
            // Only a power key lets the user wake the device and boot it.
            && self.has_power_key
            && self.unnoticed_unplug_reason().is_none()
            && self.controller.battery.idle_since().is_some()
            // The kernel would try for 20 s to freeze a stuck thread, and keys do not work meanwhile.
            && !threads::has_running_jobs()
            && !self.controller.battery.must_stay_awake()
    }

    fn suspend(&mut self, count: WakeupCount, until: Duration) -> Result<()> {
        let Some(suspender) = &mut self.suspender else { return Ok(()) };
        let Self { poller, input, uptime, .. } = self;
        if let Some(cause) = suspend_until(until, count, suspender, poller, input, uptime)? {
            self.on_resume(cause);
        }
        Ok(())
    }

    /// Keys and finished workers are not handled here, because each iteration of the loop checks them.
    pub(super) fn handle_events(&mut self, ready: ReadySources) {
        let now = self.uptime.now();
        if self.uptime.take_has_suspended() {
            self.on_resume(WakeupCause::Unknown);
        }
        if ready.has(EventSource::Worker) {
            let _ = self.job_finished.read();
        }
        if ready.has(EventSource::WakeupCount)
            && let Some(suspender) = &mut self.suspender
        {
            suspender.on_wakeup_count();
        }
        if ready.has(EventSource::Display) {
            self.screen.presenter.read_events(now);
        }
        if ready.has(EventSource::Hotplug) && self.hotplug.read(now) {
            self.is_rescan_needed = true;
        }
    }

    fn on_resume(&mut self, cause: WakeupCause) {
        let now = self.uptime.now();
        if let Some(suspender) = &mut self.suspender {
            suspender.reset_backoff(now + cause.time_awake());
        }
        self.controller.handle(Event::ReadingOutdated, now);
        if cause == WakeupCause::Key {
            self.controller.handle(Event::WokenByKey, now);
        }
        self.screen.presenter.on_resume();
        self.screen.backlight.invalidate();
        self.controller.leds.invalidate();
    }
}
