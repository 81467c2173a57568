//! Tests that run the static device program on a real Linux kernel, in a QEMU virtual machine (the guest).
//! `tools/test` prepares the guest and runs these tests.

mod access_denied;
mod android;
mod android_install;
mod android_makers;
mod arm;
mod boot_markers;
mod charge_and_boot;
mod charge_limit;
mod displays;
mod distributions;
mod driver_quirks;
mod handheld;
mod init_systems;
mod key_faults;
mod languages;
mod low_memory;
mod power;
mod preview;
mod real_drivers;
mod selftest;
mod selftest_faults;
mod split_planes;
mod stuck_drivers;
mod wakeup;
mod way_out;
