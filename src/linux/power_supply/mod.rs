//! Reads `/sys/class/power_supply`, and works out the state of the battery and the cable from it.
//!
//! Only `source.rs` reads files, and only `reader.rs` logs. The other modules work on plain values.

mod battery_selection;
mod battery_values;
mod cable;
mod charge_speed;
mod explanations;
mod reader;
mod snapshot;
mod source;
mod status_output;
mod supply;
#[cfg(test)]
mod tests;
mod time_to_full;

pub use reader::SupplyReader;
pub use snapshot::SupplySnapshot;
pub use source::{AttributeSet, SupplySource};
pub use status_output::{JsonFields, to_json};
