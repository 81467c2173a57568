//! Runs the charger's state machine on a fake battery and a virtual clock.

pub mod device;
pub mod event_expectation;
pub mod fake_battery;
pub mod script;
pub mod script_run;
mod script_time;
mod sim_charger;
mod sim_clock;
pub mod simulation;
mod state_expectation;
