//! Runs the charger's state machine on a fake battery and a virtual clock.

pub mod device;
pub mod event_expectation;
pub mod fake_battery;
pub mod script;
mod sim_charger;
mod sim_clock;
pub mod simulation;
