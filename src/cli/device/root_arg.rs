//! The `--root` option of `install` and `uninstall`.

use std::{
    fs::{File, TryLockError},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use crate::{
    host::disk,
    linux::android::{self, disk_tree::DiskTree},
};

#[derive(clap::Args)]
pub struct RootArg {
    /// Change the unpacked or mounted images in this folder, instead of the running Android system
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,
}

pub struct LockedTree {
    pub tree: DiskTree,
    pub is_running_system: bool,
    /// Two commands at once would each work with an outdated manifest.
    _lock: File,
}

impl RootArg {
    pub fn open(&self) -> Result<LockedTree> {
        let root = self.root.as_deref().unwrap_or("/".as_ref());
        let is_running_system = disk::is_same_file(root, "/".as_ref());
        if is_running_system && !android::is_android() && !Path::new("/system/build.prop").exists()
        {
            bail!(
                "this system is not Android. Give the folder of an unpacked or mounted image with --root. \
                 For other systems, see docs/guides/porting.md"
            );
        }
        let context = || format!("cannot open the folder {}", root.display());
        let canonical = root.canonicalize().with_context(context)?;
        if !root.is_dir() {
            bail!("{} is not a folder: unpack or mount the image first", root.display());
        }
        let lock = File::open(root).with_context(context)?;
        // Some file systems have no locks.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            bail!("another program has locked {}: wait until it has ended", root.display());
        }
        Ok(LockedTree { tree: DiskTree { root: canonical }, is_running_system, _lock: lock })
    }
}
