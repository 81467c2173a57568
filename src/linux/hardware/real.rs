//! The hardware of a real run, which suspends, reboots and powers off the machine.

use std::{ops::ControlFlow, time::Duration};

use super::Hardware;
use crate::{
    engine::charger::TimelineEvent,
    host::config::{BootAction, Settings},
    linux::{
        charge_control::{ChargeWriter, SysfsChargeWriter},
        lights::{
            backlight::{Backlight, RealBacklight},
            leds::{Leds, SysfsLeds},
        },
        logger,
        power::{
            reboot,
            suspend::{SYS_POWER, Suspender},
        },
    },
};

pub struct RealHardware;

impl Hardware for RealHardware {
    fn start_log(&self) {
        logger::start_kernel_log();
    }

    fn backlight(&self, settings: &Settings) -> Box<dyn Backlight> {
        Box::new(RealBacklight::new(settings))
    }

    fn leds(&self, settings: &Settings) -> Box<dyn Leds> {
        Box::new(SysfsLeds::new(settings))
    }

    fn charge_writer(&self) -> Box<dyn ChargeWriter> {
        Box::new(SysfsChargeWriter::new())
    }

    fn suspender(&self) -> Option<Suspender> {
        Some(Suspender::new(SYS_POWER.as_ref()))
    }

    fn print_timeline_line(&self, _: TimelineEvent, _: Duration) {}

    fn log_event(&self, event: TimelineEvent) {
        if event.is_final() {
            log::info!("{event}");
        }
    }

    fn boot(&self, settings: &Settings, release_devices: &mut dyn FnMut()) -> ControlFlow<()> {
        match settings.boot_action {
            BootAction::Reboot => {}
            BootAction::Exit if !reboot::is_android_charger_service(&settings.boot_markers) => {
                return ControlFlow::Break(());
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

    fn ask_init_to_power_off(&self, reason: &str) -> bool {
        reboot::ask_init_to_power_off(reason)
    }
}
