//! Tests of the charger's behaviour over time. Most of them check the timeline that `simulate` prints.

mod charge_limit;
mod script_expectations;
mod timelines;
