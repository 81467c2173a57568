//! The `new` command, which copies the built-in theme to a folder.

use std::path::PathBuf;

use anyhow::Result;

use crate::{authoring::shell_quoting::shell_quoted, cli::output::print_stdout, studio::new_theme};

/// Copy the built-in theme to a folder, as a starting point for your own theme
#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into. Existing files are never overwritten
    dir: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        new_theme::write(&self.dir)?;
        print_stdout(format_args!(
            "wrote a theme; see it with: offcharge preview {}",
            shell_quoted(&self.dir)
        ))
    }
}
