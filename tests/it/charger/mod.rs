//! Tests of the charger's behaviour over time. Most of them check the timeline that `simulate` prints.

mod acceptance_suite;
mod charge_limit;
mod power_policy;
mod script_expectations;
mod script_lines;
mod test_suites;
mod timelines;
