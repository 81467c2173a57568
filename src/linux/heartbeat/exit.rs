//! The main loop's ways to leave charger mode. Each returns `Continue` if it failed or takes more time.

use std::{ops::ControlFlow, time::Duration};

use super::Heartbeat;
use crate::{
    engine::charger::{ExitReason, TimelineEvent},
    host::config::PowerOffAction,
    linux::{
        hardware::Exit,
        power::{exit_log, reboot::INIT_TIMEOUT},
    },
};

impl Heartbeat<'_> {
    pub(super) fn boot(&mut self, reason: ExitReason) -> ControlFlow<Exit> {
        self.prepare_exit(TimelineEvent::Boot, reason);
        let mut has_released = false;
        let result = self.hardware.boot(self.settings, &mut || {
            // Releasing the display would wait for a stuck backlight.
            if !self.screen.backlight.is_stuck() {
                self.screen.presenter.release();
                self.screen.backlight.release();
            }
            self.controller.leds.release();
            has_released = true;
        });
        result.map_break(|()| Exit::Boot)?;
        if has_released {
            self.screen.presenter.open_display();
            self.draw(self.uptime.now());
        }
        ControlFlow::Continue(())
    }

    pub(super) fn power_off(&mut self, reason: ExitReason) -> ControlFlow<Exit> {
        if self.init_deadline.is_some() {
            return ControlFlow::Continue(());
        }
        self.prepare_exit(TimelineEvent::PowerOff, reason);
        match self.settings.poweroff_action {
            PowerOffAction::Exit if self.hardware.can_exit_to_script(self.settings) => {
                return ControlFlow::Break(Exit::PowerOff);
            }
            PowerOffAction::Init if self.hardware.ask_init_to_power_off(reason) => {
                self.init_deadline = Some(self.uptime.now() + INIT_TIMEOUT);
                return ControlFlow::Continue(());
            }
            PowerOffAction::Init => self.hardware.remount_read_only(),
            PowerOffAction::Kernel | PowerOffAction::Exit => {}
        }
        self.hardware.power_off().map_break(|()| Exit::Stopped)
    }

    /// Powers off through the kernel if init has accepted a shutdown, and has not done it in time.
    pub(super) fn check_init_deadline(&mut self, now: Duration) -> ControlFlow<Exit> {
        if self.init_deadline.take_if(|deadline| *deadline <= now).is_none() {
            return ControlFlow::Continue(());
        }
        log::warn!(
            "init has not powered off within {} s, so the kernel is asked",
            INIT_TIMEOUT.as_secs()
        );
        self.controller.leds.turn_off();
        self.controller.battery.restore_charge_control();
        self.hardware.remount_read_only();
        self.hardware.power_off().map_break(|()| Exit::Stopped)
    }

    fn prepare_exit(&mut self, event: TimelineEvent, reason: ExitReason) {
        exit_log::log_exit(event, reason, self.controller.battery.last_reading());
        self.controller.leds.turn_off();
        self.controller.battery.restore_charge_control();
    }
}
