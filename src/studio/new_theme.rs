//! Writes the built-in theme to a folder, as a starting point for a designer.

use std::path::Path;

use anyhow::Result;

use crate::{
    engine::theme::builtin,
    host::staged_folder::{IfExists, StagedFolder},
};

pub fn write(folder: &Path) -> Result<()> {
    let mut staging = StagedFolder::new(folder)?;
    for (path, bytes) in builtin::theme_files() {
        staging.add(path, |sink| Ok(sink.write_all(bytes)?))?;
    }
    staging.commit(&[], IfExists::Fail)
}
