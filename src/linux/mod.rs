//! The code that runs on a Linux or Android device: the main loop, and access to the hardware and the system.

pub mod android;
pub mod battery;
pub mod boot_markers;
pub mod boot_reason;
pub mod bug_report;
pub mod charge_control;
pub mod denial_cache;
mod device_rescan;
pub mod display;
pub mod hardware;
pub mod heartbeat;
pub mod hotplug;
pub mod input;
pub mod install;
pub mod installed_theme;
pub mod lights;
mod log_file;
pub mod logger;
mod memory;
pub mod monitor;
pub mod plymouth;
pub mod poller;
pub mod power;
pub mod power_supply;
pub mod screen;
pub mod selftest;
pub mod signals;
mod state_file;
pub mod status;
pub mod stuck_exit;
pub mod sysfs;
pub mod theme_selection;
mod uptime;
pub mod worker;

pub use uptime::Uptime;
