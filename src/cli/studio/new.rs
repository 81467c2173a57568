use std::path::PathBuf;

use anyhow::Result;

use crate::studio::scaffold;

/// Write the built-in theme out, to start your own from
#[derive(clap::Args)]
pub struct Args {
    /// The folder to write into. No file in it is replaced
    dir: PathBuf,
}

impl Args {
    pub fn run(self) -> Result<()> {
        scaffold::write(&self.dir)?;
        let dir = self.dir.to_string_lossy();
        let quote = if dir.contains(' ') { "\"" } else { "" };
        super::tell(format_args!(
            "wrote a theme; see it with: offcharge preview {quote}{dir}{quote}"
        ))
    }
}
