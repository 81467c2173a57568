//! The built-in theme, written out for a designer to start from.

use std::path::Path;

use anyhow::Result;

use super::output::{Existing, Staging};
use crate::theme::{builtin, lookup::DESCRIPTION};

pub fn write(folder: &Path) -> Result<()> {
    let mut staging = Staging::new(folder)?;
    staging.add(DESCRIPTION, |sink| Ok(sink.write_all(builtin::DESCRIPTION.as_bytes())?))?;
    for (name, bytes) in builtin::FILES {
        staging.add(&format!("res/{name}"), |sink| Ok(sink.write_all(bytes)?))?;
    }
    staging.commit(&[], Existing::Keep)
}
