//! The integration tests, which run the built `offcharge` program.
//!
//! Tests that need system packages, such as QEMU or Chromium, are marked `#[ignore]`. `tools/test` runs them.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::print_stderr)]

mod architecture;
mod authoring;
mod builds;
mod charger;
mod device;
mod guest;
mod real_data;
mod support;
mod themes;
mod web;
