//! Tests with the themes, init scripts and power supplies of real devices. The data is in `../shared`.

mod android_services;
mod lottie;
mod power_supplies;
mod recorded_results;
mod repository_themes;
