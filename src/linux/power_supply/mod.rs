//! Reads `/sys/class/power_supply`, and works out the state of the battery and the cable from it.
//!
//! Only `sysfs_source.rs` reads files, `supply_workers.rs` schedules those reads, and `reader.rs` logs. The
//! other modules work on plain values.

mod battery_selection;
mod battery_values;
mod cable;
mod charge_speed;
mod reader;
mod snapshot;
mod status_explanations;
mod status_output;
mod supply;
mod supply_workers;
mod sysfs_source;
#[cfg(test)]
mod tests;
mod time_to_full;

pub use reader::SupplyReader;
pub use snapshot::SupplySnapshot;
pub use status_output::{JsonFields, to_json};
pub use sysfs_source::{AttributeSet, SupplySource};
