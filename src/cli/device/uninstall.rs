//! The `uninstall` command, which puts Android's own charger back.

use anyhow::{Result, anyhow};

use super::root_arg::RootArg;
use crate::{
    cli::output::print_stdout, engine::diagnostic::Escaped, linux::install::uninstall::uninstall,
};

/// Undo `install`: put back each original file, with its owner, mode and SELinux label
///
/// It also undoes an `install` that was interrupted. A file that you have changed since
/// `install` is kept.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    root: RootArg,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let locked = self.root.open()?;
        let result = uninstall(&locked.tree).map_err(|error| {
            anyhow!(
                "{error:#}. Correct that, and run `uninstall` again. On a phone, it needs `adb root` and \
                 `adb remount`"
            )
        });
        let Some(notes) = result? else {
            return print_stdout("offcharge is not installed, so nothing was changed.");
        };
        for note in notes {
            print_stdout(Escaped(&note))?;
        }
        print_stdout("offcharge is uninstalled.")
    }
}
