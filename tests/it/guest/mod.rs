//! The device program on a real kernel, in QEMU. `tools/test` prepares the guest and runs these.

mod android;
mod arm;
mod charging;
mod displays;
mod distributions;
mod machine;
mod main_job;
mod markers;
mod plan;
mod planes;
mod power;
mod preview;
mod properties;
mod quirks;
mod refusals;
mod startup;
mod waking;
