use std::path::PathBuf;

use anyhow::Result;
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

use crate::host::staged_folder::{IfExists, StagedFolder};

const FORMATS: [(&str, &str); 2] = [
    ("offcharge-theme.5", include_str!("../../../packaging/man/offcharge-theme.5")),
    ("offcharge.toml.5", include_str!("../../../packaging/man/offcharge.toml.5")),
];

/// Write the man pages and shell completions, for packagers
#[derive(clap::Args)]
pub struct Args {
    /// Gets the folders man1, man5 and completions
    dir: PathBuf,
}

impl Args {
    pub fn run(self, program: clap::Command) -> Result<()> {
        let mut program = program.bin_name("offcharge").disable_help_subcommand(true);
        program.build();
        let mut staging = StagedFolder::new(&self.dir)?;
        for command in program.get_subcommands().filter(|it| !it.is_hide_set()).chain([&program]) {
            let page = Man::new(command.clone()).source("offcharge");
            staging.add(&format!("man1/{}", page.get_filename()), |sink| Ok(page.render(sink)?))?;
        }
        for (name, page) in FORMATS {
            staging.add(&format!("man5/{name}"), |sink| Ok(sink.write_all(page.as_bytes())?))?;
        }
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            staging.add(&format!("completions/{}", shell.file_name("offcharge")), |sink| {
                Ok(shell.try_generate(&program, sink)?)
            })?;
        }
        staging.commit(&[], IfExists::Replace)
    }
}
