//! Keeps a list of the temporary files and folders, so that they can be removed when the user presses Ctrl-C.

use std::{
    fs,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

/// The prefix for the names of temporary files and folders.
pub const PREFIX: &str = ".offcharge-";

static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// While this exists, an interrupt waits. Hold it to create a temporary path, and to move outputs into place.
pub struct TempPaths(MutexGuard<'static, Vec<PathBuf>>);

pub fn lock() -> TempPaths {
    TempPaths(PATHS.lock().unwrap_or_else(PoisonError::into_inner))
}

impl TempPaths {
    pub fn add(&mut self, path: &Path) {
        self.0.retain(|earlier| earlier.exists());
        self.0.push(path.to_owned());
    }

    pub fn remove_all(&mut self) {
        for path in self.0.drain(..) {
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
    }
}
