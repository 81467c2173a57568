//! The `run` command, which runs charger mode on a device.

use std::{
    panic::{self, AssertUnwindSafe},
    path::PathBuf,
    process::ExitCode,
};

use anyhow::Result;

use super::sysfs_arg;
use crate::{
    cli::settings_args::SettingsArgs,
    linux::{
        Uptime,
        display::DisplaySpec,
        hardware::Exit,
        heartbeat::{self, RunOptions},
        logger, theme_selection,
    },
};

/// The exit code that asks the start script to power off.
const POWER_OFF_EXIT_CODE: u8 = 3;

/// Run charger mode: show the battery level, boot on a long press of power, power off when unplugged
///
/// This really suspends, reboots and powers off the machine. On a desktop use `preview`, or --dry-run.
/// With the setting `poweroff_action = "exit"`, it exits with code 3 instead of powering off.
#[derive(clap::Args)]
pub struct Args {
    /// A theme's folder or animation.txt [default: the installed theme, else the built-in one]
    #[arg(long)]
    theme: Option<PathBuf>,
    /// Play the built-in theme, whatever theme is installed or set. Start scripts use this after a crash
    #[arg(long)]
    builtin_theme: bool,
    /// The display to use: auto, drm[:PATH], drm-legacy[:PATH], fbdev[:PATH], memory:WxH[:FILE] or none
    #[arg(long, value_name = "D", default_value = "auto")]
    display: DisplaySpec,
    /// Log suspend, reboot, power-off, backlight and LED changes instead of doing them, and print a timeline
    #[arg(long)]
    dry_run: bool,
    /// Read this folder or bug report instead of /sys/class/power_supply; implies --dry-run
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
}

impl Args {
    pub fn run(self, settings_args: &SettingsArgs, uptime: Uptime) -> Result<ExitCode> {
        let Self { theme, builtin_theme, display, dry_run, sysfs } = self;
        let hardware = sysfs_arg::select_hardware(sysfs.as_deref(), dry_run);
        hardware.start_log();
        let (settings, diagnostics) = settings_args.load();
        logger::add_file(settings.log_file.clone(), uptime);
        theme_selection::log_diagnostics(&diagnostics);
        let options = RunOptions { theme, uses_builtin_theme: builtin_theme, display, sysfs };
        let run = AssertUnwindSafe(|| heartbeat::run(options, &settings, hardware, uptime));
        let result = panic::catch_unwind(run);
        if let Ok(Err(error)) = &result
            && !hardware.is_dry_run()
        {
            // Init gives a service no standard error.
            log::error!("{error:#}");
        }
        hardware.before_exit(!matches!(result, Ok(Ok(_))));
        let result = result.unwrap_or_else(|panic| panic::resume_unwind(panic));
        match result? {
            Exit::PowerOff => Ok(POWER_OFF_EXIT_CODE.into()),
            Exit::Boot | Exit::Stopped => Ok(ExitCode::SUCCESS),
        }
    }
}
