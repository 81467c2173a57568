//! The hidden `manual` command, which generates the man pages and shell completions.

use std::path::PathBuf;

use anyhow::Result;
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

use crate::host::staged_folder::{IfExists, StagedFolder};

/// The man pages of section 5, which describe the file formats and are not generated.
const FILE_FORMAT_PAGES: [(&str, &str); 2] = [
    ("offcharge-theme.5", include_str!("../../../packaging/man/offcharge-theme.5")),
    ("offcharge.toml.5", include_str!("../../../packaging/man/offcharge.toml.5")),
];

/// Write the man pages and shell completions, for packagers
#[derive(clap::Args)]
pub struct Args {
    /// The output folder. The subfolders man1, man5 and completions are created in it
    dir: PathBuf,
}

impl Args {
    pub fn run(self, parser: clap::Command) -> Result<()> {
        let mut parser = parser.bin_name("offcharge").disable_help_subcommand(true);
        parser.build();
        let mut staging = StagedFolder::new(&self.dir)?;
        let subcommands = parser.get_subcommands().filter(|command| !command.is_hide_set());
        for command in subcommands.chain([&parser]) {
            let page = Man::new(command.clone()).source("offcharge");
            staging.add(&format!("man1/{}", page.get_filename()), |sink| Ok(page.render(sink)?))?;
        }
        for (name, page) in FILE_FORMAT_PAGES {
            staging.add(&format!("man5/{name}"), |sink| Ok(sink.write_all(page.as_bytes())?))?;
        }
        for shell in [Shell::Bash, Shell::Zsh, Shell::Fish] {
            staging.add(&format!("completions/{}", shell.file_name("offcharge")), |sink| {
                Ok(shell.try_generate(&parser, sink)?)
            })?;
        }
        staging.commit(&[], IfExists::Replace)
    }
}
