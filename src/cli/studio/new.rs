use std::path::PathBuf;

use anyhow::Result;

use crate::{studio::scaffold, workbench::output::quoted};

/// Write the built-in theme out, to start your own from
#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into. No file in it is replaced
    dir: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        scaffold::write(&self.dir)?;
        super::tell(format_args!(
            "wrote a theme; see it with: offcharge preview {}",
            quoted(&self.dir)
        ))
    }
}
