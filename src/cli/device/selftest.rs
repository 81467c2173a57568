//! The `selftest` command, which tries a device's hardware and writes a report and settings for it.

use std::{path::PathBuf, process::ExitCode, time::Duration};

use anyhow::{Result, bail};
use log::LevelFilter;

use super::sysfs_arg;
use crate::{
    cli::{
        output::{print_stderr, print_stdout},
        settings_args::SettingsArgs,
    },
    engine::diagnostic::Escaped,
    linux::{
        Uptime,
        display::DisplaySpec,
        logger,
        selftest::{self, Options, OutputFolder},
        stuck_exit,
    },
};

const FAILED_EXIT_CODE: u8 = 1;
/// Shells use this code for a command that Ctrl-C has ended.
const INTERRUPTED_EXIT_CODE: u8 = 130;
/// A stuck test is killed this long before the time limit, so that the command ends within it.
const EXIT_TIME: Duration = Duration::from_secs(1);

/// Try this device's battery, power key, display, lights, cable and suspend, and write a report
///
/// Run it as root. It takes at most 3 minutes, and you answer its questions with the power key. It never
/// reboots or powers off, and it restores the display, the backlight and the LEDs. It suspends once, and only
/// if an alarm can wake the device. It exits with code 1 if a step has failed.
#[derive(clap::Args)]
pub struct Args {
    /// Ask no questions, and end within 30 seconds
    #[arg(long)]
    unattended: bool,
    /// Do not test suspend
    #[arg(long)]
    no_suspend: bool,
    /// The folder for report.txt and config.toml. The files of an earlier test are kept under numbered names
    #[arg(long, value_name = "DIR", default_value = "offcharge-selftest")]
    out: PathBuf,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// The display to use: auto, drm[:PATH], drm-legacy[:PATH], fbdev[:PATH], memory:WxH[:FILE] or none
    #[arg(long, value_name = "D", default_value = "auto")]
    display: DisplaySpec,
    /// Do not suspend, and do not change the backlight or the LEDs
    #[arg(long)]
    dry_run: bool,
    /// Read this folder or bug report instead of /sys/class/power_supply; implies --dry-run
    #[arg(long, value_name = "DIR|REPORT")]
    sysfs: Option<PathBuf>,
}

impl Args {
    pub fn run(self, settings_args: &SettingsArgs, uptime: Uptime) -> Result<ExitCode> {
        logger::start_stderr_log(LevelFilter::Warn);
        let settings = settings_args.load_and_report();
        sysfs_arg::validate(self.sysfs.as_deref())?;
        let folder = OutputFolder::prepare(&self.out)?;
        let options = Options {
            is_unattended: self.unattended,
            may_suspend: !self.no_suspend,
            display: self.display,
            hardware: sysfs_arg::select_hardware(self.sysfs.as_deref(), self.dry_run),
            sysfs: self.sysfs,
        };
        let limit = options.time_limit().saturating_sub(uptime.now() + EXIT_TIME);
        let run_and_print = || {
            let results = match selftest::run(&options, settings, &folder, uptime) {
                Ok(results) => results,
                Err(error) => {
                    print_stderr(format_args!(
                        "offcharge: error: {}",
                        Escaped(&format!("{error:#}"))
                    ));
                    return FAILED_EXIT_CODE;
                }
            };
            // The terminal may be gone, because the cable was unplugged. The files have the same results.
            let _ = if self.json {
                print_stdout(format_args!("{:#}", results.to_json()))
            } else {
                print_stdout(format_args!("\n{}\n{}", results.to_table(), folder.next_steps()))
            };
            if results.has_failed() {
                FAILED_EXIT_CODE
            } else if results.is_interrupted {
                INTERRUPTED_EXIT_CODE
            } else {
                0
            }
        };
        match stuck_exit::run_in_child_with_signals(limit, run_and_print) {
            Some(exit_code) => Ok(exit_code.into()),
            None => bail!(
                "the test did not finish, probably because a driver does not answer. {} names the step. \
                 Run `offcharge restore`, or reboot, to restore the screen and the lights",
                folder.report.display()
            ),
        }
    }
}
