//! The commands that run on a device, or inspect one. They need Linux.

mod android_args;
mod android_settings;
mod detect_charger_boot;
mod install;
mod monitor;
mod restore_hardware;
mod root_arg;
mod run;
mod selftest;
mod status;
mod sysfs_arg;
mod uninstall;

use std::process::ExitCode;

pub use android_args::normalize as normalize_args;
pub use android_settings::load_settings;
use anyhow::Result;

use super::settings_args::SettingsArgs;
pub use crate::linux::Uptime;

pub const AFTER_HELP: &str = "When started under the name `charger`, or with -c or --charger, offcharge acts as `offcharge run`.";

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Selftest(selftest::Args),
    Install(install::Args),
    Uninstall(uninstall::Args),
    Status(status::Args),
    Monitor(monitor::Args),
    Detect(detect_charger_boot::Args),
    Restore(restore_hardware::Args),
}

impl Command {
    pub fn run(self, settings_args: &SettingsArgs, uptime: Uptime) -> Result<ExitCode> {
        match self {
            Self::Run(args) => return args.run(settings_args, uptime),
            Self::Selftest(args) => return args.run(settings_args, uptime),
            Self::Install(args) => return args.run(settings_args),
            Self::Uninstall(args) => args.run()?,
            Self::Status(args) => args.run(settings_args)?,
            Self::Monitor(args) => args.run(settings_args, uptime)?,
            Self::Detect(args) => return args.run(&settings_args.load_and_report()),
            Self::Restore(args) => args.run(settings_args),
        }
        Ok(ExitCode::SUCCESS)
    }
}
