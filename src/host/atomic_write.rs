//! Writes a file atomically, through a temporary file and a rename. An input file is never overwritten.

use std::{
    collections::BTreeSet,
    fs::{self, File, Permissions},
    io::{BufWriter, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use tempfile::Builder;

use super::disk::file_id;
use crate::engine::paths;

/// The prefix for the names of temporary files and folders.
pub const TEMP_PREFIX: &str = ".offcharge-";

/// The writer that receives the contents of a file.
pub type Sink<'a> = &'a mut dyn Write;

/// Fails if one of `outputs` is among the command's `inputs`, or exists and is not a regular file.
pub fn check_can_replace(outputs: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
    let mut input_ids = BTreeSet::new();
    input_ids.extend(inputs.iter().filter_map(|input| file_id(input)));
    for path in outputs {
        if file_id(path).is_some_and(|id| input_ids.contains(&id)) {
            bail!(
                "{} is one of the inputs, and would be overwritten: choose another name",
                path.display()
            );
        }
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            bail!("{} is not a regular file: choose another name", path.display());
        }
    }
    Ok(())
}

pub fn write_buffered(file: &File, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
    let mut buffered = BufWriter::new(file);
    write(&mut buffered)?;
    Ok(buffered.flush()?)
}

/// Creates or replaces the file at `path`, unless it is one of `inputs`. `write` produces the contents.
pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(Sink) -> Result<()>,
) -> Result<()> {
    check_can_replace(&[path.to_owned()], inputs)?;
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let error_context = || format!("cannot write {}", path.display());
    let folder = paths::parent(&target);
    fs::create_dir_all(folder).with_context(error_context)?;
    let temp_file = Builder::new()
        .prefix(TEMP_PREFIX)
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)
        .with_context(error_context)?;
    write_buffered(temp_file.as_file(), write)?;
    temp_file.as_file().sync_all()?;
    temp_file.persist(&target).with_context(error_context)?;
    Ok(())
}
