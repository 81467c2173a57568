//! Writes a file atomically, through a temporary file and a rename. An input file is never overwritten.

use std::{
    collections::BTreeSet,
    fs::{self, File},
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};
use tempfile::Builder;

use super::{disk::file_id, temp_paths};
use crate::engine::paths;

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

/// Adds the output's name to an error, which may come from a temporary file or pass through an encoder.
pub fn write_error(output: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {}: {error}", output.display()))
}

struct NamedWriter<'a> {
    file: &'a File,
    output: &'a Path,
}

impl Write for NamedWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| write_error(self.output, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes to `file`, which is the temporary file for `output`.
pub fn write_buffered(
    file: &File,
    output: &Path,
    write: impl FnOnce(Sink) -> Result<()>,
) -> Result<()> {
    let mut buffered = BufWriter::new(NamedWriter { file, output });
    write(&mut buffered)?;
    Ok(buffered.flush()?)
}

/// Renames `temp` to `target`. A replaced file keeps its permissions.
pub fn replace(temp: &Path, target: &Path) -> io::Result<()> {
    if let Ok(old) = target.metadata() {
        // Some file systems, such as FAT, refuse this.
        let _ = fs::set_permissions(temp, old.permissions());
    }
    fs::rename(temp, target)
}

/// Creates or replaces the file at `path`, unless it is one of `inputs`. `write` produces the contents.
pub fn write_file(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(Sink) -> Result<()>,
) -> Result<()> {
    check_can_replace(&[path.to_owned()], inputs)?;
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let named = |error| write_error(path, error);
    let folder = paths::parent(&target);
    fs::create_dir_all(folder).map_err(named)?;
    let mut temp_paths = temp_paths::lock();
    // `tempfile_in` would make a file that only its owner can read.
    let temp_file =
        Builder::new().prefix(temp_paths::PREFIX).make_in(folder, |path| File::create_new(path));
    let (file, temp_path) = temp_file.map_err(named)?.into_parts();
    temp_paths.add(&temp_path);
    drop(temp_paths);

    write_buffered(&file, path, write)?;
    file.sync_all().map_err(named)?;
    drop(file);
    let _no_interrupt = temp_paths::lock();
    Ok(replace(&temp_path, &target).map_err(named)?)
}
