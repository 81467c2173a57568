//! System power management: suspend, wakeup, alarms, reboot and power-off.

pub mod exit_log;
pub mod reboot;
pub mod rtc;
pub mod suspend;
pub mod timed_suspend;
pub mod wake_alarm;
pub mod wakeup_cause;
