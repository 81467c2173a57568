//! The `restore` command, which cleans up after a `run` that was killed.

use std::time::Duration;

use log::LevelFilter;

use crate::{
    cli::settings_args::SettingsArgs,
    host::config::Settings,
    linux::{
        battery,
        display::text_console,
        lights::{
            backlight::{Backlight, RealBacklight},
            leds::{Leds, SysfsLeds},
            sysfs_light::RestoreMode,
        },
        logger, plymouth, stuck_exit, worker,
    },
};

/// How long each device gets. A stuck driver must block neither the other devices nor the boot.
const STEP_TIMEOUT: Duration = Duration::from_secs(10);

/// Clean up after a killed `run`: restore the charge control, the console, the backlight, the LEDs and
/// Plymouth's splash screen
///
/// The start scripts call this on every boot. It does nothing if there is nothing to restore.
#[derive(clap::Args)]
pub struct Args {}

impl Args {
    /// Errors in the settings are ignored here, because they must not leave the battery unable to charge.
    pub fn run(self, settings_args: &SettingsArgs) {
        logger::start_stderr_log(LevelFilter::Warn);
        let (settings, _) = settings_args.load();
        stuck_exit::run_in_child(5 * STEP_TIMEOUT, || {
            run_step("the charge control", &settings, battery::restore_charging);
            // The console comes before the backlight, because a panel may accept a brightness only while it is on.
            run_step("the console", &settings, |_| text_console::restore_after_kill());
            run_step("the backlight", &settings, |settings| {
                RealBacklight::new(settings, RestoreMode::ForBoot).release()
            });
            run_step("the LEDs", &settings, |settings| {
                SysfsLeds::new(settings, RestoreMode::ForBoot).release()
            });
            plymouth::resume();
            true
        });
    }
}

fn run_step(device: &str, settings: &Settings, restore: fn(&Settings)) {
    let settings = settings.clone();
    if worker::call_with_timeout(STEP_TIMEOUT, move || restore(&settings)).is_none() {
        log::warn!("cannot restore {device}: its driver does not answer");
    }
}
