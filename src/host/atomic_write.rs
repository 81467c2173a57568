//! Writes a file atomically, through a temporary file and a rename. An input file is never overwritten.

use std::{
    fs::{self, File, Permissions},
    io::{BufWriter, Write},
    os::unix::fs::PermissionsExt,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use tempfile::Builder;

use super::disk::is_same_file;
use crate::engine::paths;

/// The prefix for the names of temporary files and folders.
pub const TEMP_PREFIX: &str = ".offcharge-";

/// The writer that receives the contents of a file.
pub type Sink<'a> = &'a mut dyn Write;

/// Fails if `path` is one of the command's `inputs`, or exists and is not a regular file.
pub fn check_can_replace(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if inputs.iter().any(|input| is_same_file(path, input)) {
        bail!(
            "{} is one of the inputs, and would be overwritten: choose another name",
            path.display()
        );
    }
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        bail!("{} is not a regular file: choose another name", path.display());
    }
    Ok(())
}

pub fn write_and_sync(file: &File, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
    let mut buffered = BufWriter::new(file);
    write(&mut buffered)?;
    buffered.flush()?;
    Ok(file.sync_all()?)
}

/// Creates or replaces the file at `path`, unless it is one of `inputs`. `write` produces the contents.
pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(Sink) -> Result<()>,
) -> Result<()> {
    check_can_replace(path, inputs)?;
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let error_context = || format!("cannot write {}", path.display());
    let folder = paths::parent(&target);
    fs::create_dir_all(folder).with_context(error_context)?;
    let temp_file = Builder::new()
        .prefix(TEMP_PREFIX)
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder)
        .with_context(error_context)?;
    write_and_sync(temp_file.as_file(), write)?;
    temp_file.persist(&target).with_context(error_context)?;
    Ok(())
}
