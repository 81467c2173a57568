//! The interface through which `import` writes the images of the new theme.

use std::io::{self, Write};

use anyhow::Result;

use crate::engine::vfs::VfsFile;

/// A callback that writes the contents of one file.
pub type WriteContents<'a> = &'a dyn Fn(&mut dyn Write) -> Result<()>;

/// Receives the images one at a time, so that a long animation is never held in memory.
pub trait ImportOutput {
    /// Adds a file. `name` is relative to the theme's image folder.
    fn add(&mut self, name: &str, write: WriteContents) -> Result<()>;

    fn copy(&mut self, name: &str, source: &VfsFile) -> Result<()> {
        self.add(name, &|sink| {
            let (mut contents, _) =
                source.open().map_err(|problem| problem.in_file(source.path()))?;
            io::copy(&mut contents, sink)?;
            Ok(())
        })
    }
}
