//! The main loop's ways to leave charger mode. Each returns `Continue` if it failed.

use std::{ops::ControlFlow, time::Duration};

use super::Heartbeat;
use crate::{
    engine::charger::{ExitReason, LedState, TimelineEvent},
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
        self.prepare_exit(TimelineEvent::PowerOff, reason);
        match self.settings.poweroff_action {
            PowerOffAction::Exit if self.hardware.can_exit_to_script(self.settings) => {
                return ControlFlow::Break(Exit::PowerOff);
            }
            PowerOffAction::Init => {
                if self.hardware.ask_init_to_power_off(reason) {
                    self.wait_for_init()?;
                }
                self.hardware.remount_read_only();
            }
            PowerOffAction::Kernel | PowerOffAction::Exit => {}
        }
        self.hardware.power_off().map_break(|()| Exit::Stopped)
    }

    /// Waits until init stops this program, or has had enough time. The state machine does not run meanwhile,
    /// because the shutdown cannot be cancelled, and the charge control must stay restored.
    fn wait_for_init(&mut self) -> ControlFlow<Exit> {
        let give_up_at = self.uptime.now() + INIT_TIMEOUT;
        while self.uptime.now() < give_up_at {
            let deadline =
                self.screen.presenter.deadline().unwrap_or(Duration::MAX).min(give_up_at);
            let Ok(ready) = self.poller.wait(&self.uptime, deadline) else { break };
            if self.poller.received_exit_signal(ready) {
                return ControlFlow::Break(Exit::Stopped);
            }
            self.handle_events(ready);
            let now = self.uptime.now();
            self.input.read(now);
            let _ = self.screen.show(&mut self.renderer, None, now);
        }
        log::warn!(
            "init has not powered off within {} s, so the kernel is asked",
            INIT_TIMEOUT.as_secs()
        );
        ControlFlow::Continue(())
    }

    fn prepare_exit(&mut self, event: TimelineEvent, reason: ExitReason) {
        exit_log::log_exit(event, reason, self.controller.battery.last_reading());
        // The LEDs may stay powered after a power-off.
        self.controller.leds.set_and_wait(LedState::Off);
        self.controller.battery.restore_charge_control();
    }
}
