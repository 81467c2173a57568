//! The built-in theme, written out for a designer to start from.

use std::path::Path;

use anyhow::Result;

use crate::{
    engine::theme::builtin,
    host::staged_folder::{Existing, Staging},
};

pub fn write(folder: &Path) -> Result<()> {
    let mut staging = Staging::new(folder)?;
    for (path, bytes) in builtin::written_out() {
        staging.add(path, |sink| Ok(sink.write_all(bytes)?))?;
    }
    staging.commit(&[], Existing::Keep)
}
