//! The hardware of a dry run. It prints the timeline, and only logs suspend, boot, power-off and changes to
//! the backlight, the LEDs and charging. A dry run still draws on the real display.

use std::{
    io::{self, Write},
    ops::ControlFlow,
    path::{Path, PathBuf},
    time::Duration,
};

use log::LevelFilter;

use super::{Exit, Hardware};
use crate::{
    engine::charger::{ChargeMode, ExitReason, LedState, TimelineEvent},
    host::config::Settings,
    linux::{
        charge_control::{ChargeControl, ChargeWriter},
        lights::{backlight::Backlight, leds::Leds, sysfs_light::RestoreMode},
        logger,
        power::suspend::Suspender,
    },
};

pub struct DryRun;

impl Hardware for DryRun {
    fn is_dry_run(&self) -> bool {
        true
    }

    fn start_log(&self) {
        logger::start_stderr_log(LevelFilter::Info);
    }

    fn backlight(&self, _: &Settings, _: RestoreMode) -> Box<dyn Backlight> {
        Box::new(LoggedBacklight { is_on: None })
    }

    fn leds(&self, _: &Settings, _: RestoreMode) -> Box<dyn Leds> {
        Box::new(NoWrites)
    }

    fn charge_writer(&self) -> Box<dyn ChargeWriter> {
        Box::new(NoWrites)
    }

    fn suspender(&self) -> Option<Suspender> {
        None
    }

    fn print_timeline_line(&self, event: TimelineEvent, at: Duration) {
        if let Some(line) = event.line(at) {
            let _ = writeln!(io::stdout(), "{line}");
        }
    }

    fn log_event(&self, event: TimelineEvent) {
        use TimelineEvent::{Boot, Charge, Led, PowerOff, Suspend};
        if matches!(event, Led(_) | Charge(_) | Suspend | Boot | PowerOff) {
            log::info!("dry run: {event}");
        }
    }

    fn boot(&self, _: &Settings, _: &mut dyn FnMut()) -> ControlFlow<()> {
        ControlFlow::Break(())
    }

    fn power_off(&self) -> ControlFlow<()> {
        ControlFlow::Break(())
    }

    fn ask_init_to_power_off(&self, _: ExitReason) -> bool {
        false
    }

    fn remount_read_only(&self) {}

    fn can_exit_to_script(&self, _: &Settings) -> bool {
        true
    }

    fn guard_exit(&self, _: Exit, _: Duration) {}

    fn before_exit(&self, _: bool) {}
}

struct LoggedBacklight {
    is_on: Option<bool>,
}

impl Backlight for LoggedBacklight {
    fn set(&mut self, on: bool) {
        if self.is_on.replace(on) != Some(on) {
            log::info!("dry run: backlight {}", if on { "on" } else { "off" });
        }
    }

    fn release(&mut self) {}
}

/// Discards writes to the LEDs and the charge control, whose changes `log_event` already reports.
struct NoWrites;

impl Leds for NoWrites {
    fn set(&mut self, _: LedState) {}

    fn release(&mut self) {}
}

impl ChargeWriter for NoWrites {
    fn write(&mut self, _: &Path, _: &ChargeControl, _: ChargeMode) -> io::Result<()> {
        Ok(())
    }

    fn enable_charging(&mut self, _: &[PathBuf], _: &[ChargeControl]) {}

    fn restore(&mut self) {}
}
