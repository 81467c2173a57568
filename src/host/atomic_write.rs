//! Writing a file so that nothing is lost: whole or not at all, and never over an input.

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

pub const TEMP_PREFIX: &str = ".offcharge-";

pub type Sink<'a> = &'a mut dyn Write;

pub fn check_can_replace(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    if inputs.iter().any(|input| is_same_file(path, input)) {
        bail!("{} is one of the inputs, and would be lost: choose another name", path.display());
    } else if path.metadata().is_ok_and(|it| !it.is_file()) {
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

pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(Sink) -> Result<()>,
) -> Result<()> {
    check_can_replace(path, inputs)?;
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let cannot = || format!("cannot write {}", path.display());
    let folder = paths::parent(&target);
    fs::create_dir_all(folder).with_context(cannot)?;
    let file = Builder::new()
        .prefix(TEMP_PREFIX)
        .permissions(Permissions::from_mode(0o666))
        .tempfile_in(folder);
    let file = file.with_context(cannot)?;
    write_and_sync(file.as_file(), write)?;
    file.persist(&target).map(drop).with_context(cannot)
}
