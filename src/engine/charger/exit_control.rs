//! When charger mode ends with a boot or a power-off.

use std::time::Duration;

use super::{
    Action, Alarm, BatteryState, Charger, ExitReason, KeyState, LedState, PowerOffWhen,
    TimelineEvent, screen_state::ScreenState, timers::Timer,
};

/// An automatic boot waits this long, because fuel gauges often start with a default of 50 or 100 %.
const AUTO_BOOT_DELAY: Duration = Duration::from_secs(3);

impl Charger {
    /// Returns why the device will power off unless something changes, and when.
    pub fn pending_power_off(&self) -> Option<(ExitReason, Duration)> {
        let protection = self.protection.exit_reason().zip(self.timers.due(Timer::Protection));
        protection.or(self.timers.due(Timer::Unplugged).map(|due| (ExitReason::Unplugged, due)))
    }

    pub(super) fn can_boot(&self) -> bool {
        self.policy.can_boot(&self.reading) && self.protection.picture().is_none()
    }

    /// Starts or stops the timers of the boots that need no key.
    pub(super) fn update_boot_timers(&mut self, now: Duration) {
        let may_boot = self.can_boot() && !self.timers.is_running(Timer::BootRetry);
        let wants_boot = self.alarm == Alarm::Due || self.policy.wants_auto_boot(&self.reading);
        self.timers.run_while(Timer::AutoBoot, wants_boot && may_boot, now + AUTO_BOOT_DELAY);

        if self.has_power_key || self.reading.plugged.is_some() {
            self.no_way_out_since = None;
            self.timers.stop(Timer::NoPowerKey);
        } else {
            let boot_at = *self.no_way_out_since.get_or_insert(now) + self.policy.boot_without_key;
            self.timers.run_while(Timer::NoPowerKey, may_boot, boot_at.max(now));
        }
    }

    /// Applies the `power_off_when` setting.
    pub(super) fn update_dark_timer(&mut self, now: Duration) {
        let is_wanted = match self.policy.power_off_when {
            PowerOffWhen::Unplugged => false,
            PowerOffWhen::Dark => true,
            PowerOffWhen::Full => self.battery_state.state() == BatteryState::Full,
        };
        let is_dark =
            matches!(self.screen, ScreenState::Off) && !self.timers.is_running(Timer::WakeKey);
        let should_power_off =
            is_wanted && is_dark && self.keys == [KeyState::Up; 2] && !self.must_stay_on();
        self.timers.run_while(Timer::ScreenDark, should_power_off, now);
    }

    /// Returns true if the charge limit or a later boot needs the device to be on.
    fn must_stay_on(&self) -> bool {
        let has_limit =
            self.policy.effective_charge_limit().is_some() && self.reading.charge_control.is_some();
        has_limit
            || self.policy.auto_boot_level.is_some()
            || self.policy.hold_below_level.is_some()
            || self.alarm != Alarm::None
            || self.timers.is_running(Timer::BootRetry)
    }

    /// Does nothing if the battery does not allow a boot.
    pub(super) fn request_boot(&mut self, reason: ExitReason, now: Duration) {
        if self.can_boot() {
            self.request_exit(Action::Boot(reason), Timer::BootRetry, now);
            self.timeline.observe_exit(TimelineEvent::Boot, self.outputs());
        }
    }

    pub(super) fn request_power_off(
        &mut self,
        reason: ExitReason,
        retry_timer: Timer,
        now: Duration,
    ) {
        self.request_exit(Action::PowerOff(reason), retry_timer, now);
        self.timeline.observe_exit(TimelineEvent::PowerOff, self.outputs());
    }

    /// If the program is still running when `retry_timer` fires, the request has failed and is repeated.
    fn request_exit(&mut self, action: Action, retry_timer: Timer, now: Duration) {
        self.actions.push_back(action);
        self.turn_screen_off();
        self.led = LedState::Off;
        self.timers.set(retry_timer, now + self.exit_backoff.next_delay());
    }
}
