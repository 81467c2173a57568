//! The commands that run on a device, or inspect one. They need Linux.

pub mod android_args;
pub mod detect_charger_boot;
pub mod install;
pub mod monitor;
pub mod restore_hardware;
mod root_arg;
pub mod run;
pub mod selftest;
pub mod status;
mod sysfs_arg;
pub mod uninstall;
