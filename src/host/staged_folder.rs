//! Writes a set of files to a temporary folder first, so that a failure leaves no partial output.

use std::{
    fs::{self, File},
    io, mem,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use tempfile::{Builder, TempDir};

use super::{
    atomic_write::{self, Sink, check_can_replace, write_buffered, write_error},
    temp_paths,
};
use crate::engine::paths;

/// Collects files for a destination folder. They are moved there only by [`StagedFolder::commit`].
pub struct StagedFolder {
    destination: PathBuf,
    temp_dir: TempDir,
    /// The paths of the staged files, relative to the destination folder.
    names: Vec<String>,
    /// The files of an earlier output that `commit` removes.
    pub obsolete: Vec<PathBuf>,
}

/// What to do if a destination file already exists with different contents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfExists {
    Fail,
    Replace,
}

impl StagedFolder {
    pub fn new(destination: &Path) -> Result<Self> {
        // A rename works only within one file system, so the temporary folder goes into the nearest existing
        // ancestor. The destination is not created yet, so that a failure leaves no empty folder behind.
        let ancestor = destination.ancestors().find(|path| path.exists()).unwrap_or(Path::new("."));
        let mut temp_paths = temp_paths::lock();
        let temp_dir = Builder::new()
            .prefix(temp_paths::PREFIX)
            .tempdir_in(ancestor)
            .with_context(|| format!("cannot write into {}", destination.display()))?;
        temp_paths.add(temp_dir.path());
        Ok(Self {
            destination: destination.components().collect(),
            temp_dir,
            names: Vec::new(),
            obsolete: Vec::new(),
        })
    }

    /// Returns the folder that holds the staged files and may be renamed to the destination.
    /// It is a subfolder, so that the destination does not get the temporary folder's permissions.
    pub fn staged_path(&self) -> PathBuf {
        self.temp_dir.path().join("staged")
    }

    pub fn add(&mut self, name: &str, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
        let path = self.staged_path().join(name);
        let output = self.destination.join(name);
        let no_interrupt = temp_paths::lock();
        let file = fs::create_dir_all(paths::parent(&path)).and_then(|()| File::create(path));
        drop(no_interrupt);
        write_buffered(&file.map_err(|error| write_error(&output, error))?, &output, write)?;
        self.names.push(name.to_owned());
        Ok(())
    }

    /// Moves the staged files to the destination. Fails if that would overwrite one of `inputs`.
    pub fn commit(mut self, inputs: &[PathBuf], if_exists: IfExists) -> Result<()> {
        // An interrupt must not leave some old and some new files.
        let _no_interrupt = temp_paths::lock();
        if self.destination.exists() {
            check_can_replace(&self.obsolete, inputs)?;
            let targets = Vec::from_iter(self.names.iter().map(|name| self.destination.join(name)));
            check_can_replace(&targets, inputs)?;
            self.skip_unchanged_files(if_exists)?;
        }
        self.sync_and_move()
            .with_context(|| format!("cannot write into {}", self.destination.display()))
    }

    /// Syncing and replacing a file takes much longer than comparing it.
    fn skip_unchanged_files(&mut self, if_exists: IfExists) -> Result<()> {
        for name in mem::take(&mut self.names) {
            let target = self.destination.join(&name);
            if target.exists() {
                if fs::read(&target).ok() == Some(fs::read(self.staged_path().join(&name))?) {
                    continue;
                }
                if if_exists == IfExists::Fail {
                    bail!(
                        "{} exists and would be overwritten: move it away, or choose another folder",
                        target.display()
                    );
                }
            }
            self.names.push(name);
        }
        Ok(())
    }

    fn sync_and_move(&self) -> io::Result<()> {
        for name in &self.names {
            File::options().write(true).open(self.staged_path().join(name))?.sync_all()?;
        }
        if self.destination.exists() {
            self.merge_into_destination()?;
            return self.obsolete.iter().try_for_each(fs::remove_file);
        }
        fs::create_dir_all(paths::parent(&self.destination))?;
        fs::rename(self.staged_path(), &self.destination)
    }

    /// Moves the staged files one by one. If a move fails, the files that did not exist before are removed.
    fn merge_into_destination(&self) -> io::Result<()> {
        let mut new_files = Vec::new();
        let result = self.names.iter().try_for_each(|name| {
            let target = self.destination.join(name);
            if !target.exists() {
                new_files.push(target.clone());
            }
            fs::create_dir_all(paths::parent(&target))?;
            atomic_write::replace(&self.staged_path().join(name), &target)
        });
        if result.is_err() {
            for path in &new_files {
                let _ = fs::remove_file(path);
            }
        }
        result
    }
}
