//! Tests of the commands and settings for a device. They use a fake sysfs folder, and need no hardware.

mod detect;
mod install;
mod install_interrupted;
mod monitor;
mod run;
mod selftest;
mod settings;
mod status;
mod status_report;
