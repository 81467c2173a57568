//! The device program on a real kernel, in QEMU. `tools/test` prepares the guest and runs these.

mod access_denied;
mod android;
mod arm;
mod basics;
mod boot_markers;
mod charge_limit;
mod displays;
mod distributions;
mod driver_quirks;
mod init_systems;
mod power;
mod preview;
mod split_planes;
mod wakeup;
