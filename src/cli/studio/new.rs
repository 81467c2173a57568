use std::path::PathBuf;

use anyhow::Result;

use crate::{authoring::shell::shell_quoted, cli::output::print_stdout, studio::new_theme};

/// Write the built-in theme out, to start your own from
#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into. No file in it is replaced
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
