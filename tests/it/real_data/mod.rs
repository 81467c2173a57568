//! Tests with the themes and power supplies of real devices. The data is in `../shared`.

mod power_supplies;
mod recorded_results;
mod repository_themes;
