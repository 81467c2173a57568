pub mod device;
#[cfg(feature = "studio")]
pub mod expectation;
pub mod fake_battery;
#[cfg(feature = "studio")]
pub mod script;
mod sim_charger;
#[cfg(feature = "studio")]
pub mod simulation;
mod stopwatch;
