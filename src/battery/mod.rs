//! Finding and reading the power supplies, and judging what they say.
//!
//! Only `source` reads files, and only `gauge` logs. All else works on plain values.

mod cable;
mod choice;
mod details;
mod forecast;
mod gauge;
mod reasons;
mod source;
mod speed;
mod supply;
mod survey;
#[cfg(test)]
mod tests;
mod values;

pub use details::{Details, to_json};
pub use gauge::Gauge;
pub use source::{Depth, Source};
pub use survey::Survey;
