//! The device list of `offcharge status --devices` and the bug report of `offcharge status --report`.

pub mod devices;
pub mod report_contents;
