//! Writing a folder whole or not at all.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};
use tempfile::{Builder, TempDir};

use super::atomic_write::{Sink, TEMP_PREFIX, check_can_replace, write_and_sync};
use crate::engine::paths;

/// Files for one folder. None is in place until all have been written.
pub struct StagedFolder {
    folder: PathBuf,
    temporary: TempDir,
    names: Vec<String>,
}

/// What to do about a file that is in the way, and differs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IfExists {
    Fail,
    Replace,
}

impl StagedFolder {
    pub fn new(folder: &Path) -> Result<Self> {
        // On the folder's own file system, without leaving an empty folder behind on failure.
        let nearest = folder.ancestors().find(|it| it.exists()).unwrap_or(Path::new("."));
        let temporary = Builder::new().prefix(TEMP_PREFIX).tempdir_in(nearest);
        let temporary =
            temporary.with_context(|| format!("cannot write into {}", folder.display()))?;
        Ok(Self { folder: folder.components().collect(), temporary, names: Vec::new() })
    }

    /// The folder as it is going to be. The temporary one is closed to other users, so this lies within it.
    pub fn staged_path(&self) -> PathBuf {
        self.temporary.path().join("staged")
    }

    pub fn add(&mut self, name: &str, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
        let path = self.staged_path().join(name);
        fs::create_dir_all(paths::parent(&path))?;
        write_and_sync(&File::create(path)?, write)?;
        self.names.push(name.to_owned());
        Ok(())
    }

    pub fn commit(self, inputs: &[PathBuf], existing: IfExists) -> Result<()> {
        let moved = if self.folder.exists() {
            self.names
                .iter()
                .try_for_each(|name| self.check_no_conflict(name, inputs, existing))?;
            self.merge()
        } else {
            fs::create_dir_all(paths::parent(&self.folder))
                .and_then(|()| fs::rename(self.staged_path(), &self.folder))
        };
        moved.with_context(|| format!("cannot write into {}", self.folder.display()))
    }

    fn check_no_conflict(&self, name: &str, inputs: &[PathBuf], existing: IfExists) -> Result<()> {
        let target = self.folder.join(name);
        check_can_replace(&target, inputs)?;
        if existing == IfExists::Fail
            && target.exists()
            && fs::read(&target).ok() != fs::read(self.staged_path().join(name)).ok()
        {
            bail!(
                "{} exists and would be lost: move it away, or choose another folder",
                target.display()
            );
        }
        Ok(())
    }

    /// Moves the files one by one. After a failure, those that were new are taken out again.
    fn merge(&self) -> io::Result<()> {
        let mut added = Vec::new();
        let moved = self.names.iter().try_for_each(|name| {
            let target = self.folder.join(name);
            added.extend((!target.exists()).then(|| target.clone()));
            fs::create_dir_all(paths::parent(&target))?;
            fs::rename(self.staged_path().join(name), target)
        });
        moved.inspect_err(|_| added.iter().for_each(|path| _ = fs::remove_file(path)))
    }
}
