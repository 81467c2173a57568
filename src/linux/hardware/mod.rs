//! Everything that differs between a real run and a dry run. One of the two is chosen at start-up.

mod dry_run;
mod real;

use std::{ops::ControlFlow, time::Duration};

pub use dry_run::DryRun;
pub use real::RealHardware;

use super::{
    charge_control::ChargeWriter,
    lights::{backlight::Backlight, leds::Leds, sysfs_light::RestoreMode},
    power::suspend::Suspender,
};
use crate::{
    engine::charger::{ExitReason, TimelineEvent},
    host::config::Settings,
};

/// Why `offcharge run` exits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The start script should continue the boot.
    Boot,
    /// The start script should power off.
    PowerOff,
    /// A signal has stopped the program, or a dry run has reached its power-off.
    Stopped,
}

/// The display, the keys and the power supplies are not in this trait, because a dry run uses the real ones.
pub trait Hardware {
    fn is_dry_run(&self) -> bool;

    /// Sets up logging for `offcharge run`.
    fn start_log(&self);

    fn backlight(&self, settings: &Settings, restore_mode: RestoreMode) -> Box<dyn Backlight>;

    fn leds(&self, settings: &Settings, restore_mode: RestoreMode) -> Box<dyn Leds>;

    fn charge_writer(&self) -> Box<dyn ChargeWriter>;

    /// Returns `None` if the machine must never be suspended.
    fn suspender(&self) -> Option<Suspender>;

    fn print_timeline_line(&self, event: TimelineEvent, at: Duration);

    /// Logs an action that a dry run does not do.
    fn log_event(&self, event: TimelineEvent);

    /// Returns `Break` if the program should exit, and `Continue` if the boot failed.
    ///
    /// `release_devices` is called first if the program might be killed before its destructors run.
    fn boot(&self, settings: &Settings, release_devices: &mut dyn FnMut()) -> ControlFlow<()>;

    /// Returns `Break` if the program should exit, and `Continue` if the power-off failed.
    fn power_off(&self) -> ControlFlow<()>;

    /// Asks init for a clean shutdown. Returns true if init accepted the request.
    fn ask_init_to_power_off(&self, reason: ExitReason) -> bool;

    /// Makes the file systems clean before a power-off that init has not done.
    fn remount_read_only(&self);

    /// Returns true if a start script would see this program's exit code, and could power off.
    fn can_exit_to_script(&self, settings: &Settings) -> bool;

    /// Makes sure that the boot or the power-off of `exit` happens within `limit`, even if a stuck driver
    /// keeps this process from ending.
    fn guard_exit(&self, exit: Exit, limit: Duration);

    /// Called last, when all devices have been released. Does not return if this program must not exit.
    fn before_exit(&self, has_failed: bool);
}
