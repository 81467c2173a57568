//! The hardware of a real run, which suspends, reboots and powers off the machine.

use std::{ops::ControlFlow, time::Duration};

use nix::sys::reboot::RebootMode;

use super::{Exit, Hardware};
use crate::{
    engine::charger::{ExitReason, TimelineEvent},
    host::config::{BootAction, Settings},
    linux::{
        android::own_service::OwnService,
        charge_control::{ChargeWriter, SysfsChargeWriter},
        lights::{
            backlight::{Backlight, RealBacklight},
            leds::{Leds, SysfsLeds},
            sysfs_light::RestoreMode,
        },
        logger,
        power::{
            reboot,
            suspend::{SYS_POWER, Suspender},
        },
        stuck_exit,
    },
};

pub struct RealHardware;

impl Hardware for RealHardware {
    fn is_dry_run(&self) -> bool {
        false
    }

    fn start_log(&self) {
        logger::start_kernel_log();
    }

    fn backlight(&self, settings: &Settings, restore_mode: RestoreMode) -> Box<dyn Backlight> {
        Box::new(RealBacklight::new(settings, restore_mode))
    }

    fn leds(&self, settings: &Settings, restore_mode: RestoreMode) -> Box<dyn Leds> {
        Box::new(SysfsLeds::new(settings, restore_mode))
    }

    fn charge_writer(&self) -> Box<dyn ChargeWriter> {
        Box::new(SysfsChargeWriter::new())
    }

    fn suspender(&self) -> Option<Suspender> {
        Some(Suspender::new(SYS_POWER.as_ref()))
    }

    fn print_timeline_line(&self, _: TimelineEvent, _: Duration) {}

    fn log_event(&self, _: TimelineEvent) {}

    fn boot(&self, settings: &Settings, release_devices: &mut dyn FnMut()) -> ControlFlow<()> {
        match settings.boot_action {
            BootAction::Reboot => {}
            BootAction::Exit if reboot::is_process_1() => {}
            BootAction::Exit if self.can_exit_to_script(settings) => {
                return ControlFlow::Break(());
            }
            BootAction::Exit | BootAction::AndroidContinue
                if OwnService::find().is_some_and(|service| service.outlives_charger_mode) =>
            {
                log::warn!(
                    "rebooting, because init would not stop this service to continue the boot"
                );
            }
            BootAction::Exit | BootAction::AndroidContinue => {
                // Android's init kills this process as soon as the property is set.
                release_devices();
                if reboot::continue_android() {
                    return ControlFlow::Break(());
                }
            }
        }
        reboot::restart();
        ControlFlow::Continue(())
    }

    fn power_off(&self) -> ControlFlow<()> {
        reboot::power_off();
        ControlFlow::Continue(())
    }

    fn ask_init_to_power_off(&self, reason: ExitReason) -> bool {
        // These are the names in Android's list of shutdown reasons.
        reboot::ask_init_to_power_off(if reason == ExitReason::Hot {
            "thermal,battery"
        } else {
            "battery"
        })
    }

    fn remount_read_only(&self) {
        reboot::remount_read_only();
    }

    fn can_exit_to_script(&self, settings: &Settings) -> bool {
        !reboot::is_process_1() && !reboot::is_android_charger_service(&settings.boot_markers)
    }

    fn guard_exit(&self, exit: Exit, limit: Duration) {
        let (mode, action) = match exit {
            Exit::Boot => (RebootMode::RB_AUTOBOOT, "reboots"),
            Exit::PowerOff => (RebootMode::RB_POWER_OFF, "powers off"),
            Exit::Stopped => return,
        };
        match stuck_exit::start_watchdog(limit, mode) {
            Ok(()) => log::warn!(
                "a driver has not answered; the device {action} if that blocks the exit for {} s",
                limit.as_secs()
            ),
            Err(error) => log::warn!("a driver has not answered, and may block the exit: {error}"),
        }
    }

    fn before_exit(&self, has_failed: bool) {
        if reboot::is_process_1() {
            log::info!("rebooting, because process 1 must not exit");
            reboot::restart();
        } else if has_failed && OwnService::find().is_some_and(|service| service.must_not_fail) {
            log::info!("rebooting, because this service is `critical` or `oneshot`");
            reboot::restart();
        }
    }
}
