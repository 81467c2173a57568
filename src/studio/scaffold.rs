//! The built-in theme, written out for a designer to start from.

use std::path::Path;

use anyhow::Result;

use super::staging::{Existing, Staging};
use crate::theme::{builtin, lookup::DESCRIPTION};

pub fn write(folder: &Path) -> Result<()> {
    let mut staging = Staging::new(folder)?;
    for &(path, bytes) in builtin::FILES {
        let path = if path == builtin::NAME { DESCRIPTION } else { path };
        staging.add(path, |sink| Ok(sink.write_all(bytes)?))?;
    }
    staging.commit(&[], Existing::Keep)
}
