//! Replaces `studio/` in the device build, which has no desktop commands.

use std::process::ExitCode;

use anyhow::Result;

use crate::host::config::Settings;

#[derive(clap::Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(self, _: &Settings, _: fn() -> clap::Command) -> Result<ExitCode> {
        match self {}
    }
}
