//! Tests of the built program. Those that need system packages are ignored; `tools/test` runs them.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::print_stderr)]

mod arm;
mod artwork;
mod baking;
mod boards;
mod builtin;
mod check;
mod check_layers;
mod conditions;
mod drawing;
mod guesses;
mod guest;
mod import;
mod layers;
mod lenient;
mod limits;
mod monitor;
mod outputs;
mod pack;
mod pictures;
mod png_rules;
mod preview;
mod process;
mod real_data;
mod released;
mod reports;
mod run;
mod scratch;
mod settings;
mod shared;
mod simulate;
mod soong;
mod status;
mod themes;
mod trees;
mod words;
