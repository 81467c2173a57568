//! Undoes what the manifest lists, also if `install` has done only a part of it. This needs no free space.

use std::{
    fs,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::{
    manifest::{self, Manifest, Record},
    writer::{remove_file, rename, sync_folder_of},
};
use crate::linux::android::{disk_tree::DiskTree, file_tree::FileTree};

/// Returns a line for the user about each important file, or `None` if offcharge is not installed.
pub fn uninstall(tree: &DiskTree) -> Result<Option<Vec<String>>> {
    let remove = |path: &Path| {
        remove_file(&tree.host_path(path))
            .with_context(|| format!("cannot remove {}", path.display()))
    };
    for path in manifest::possible_paths(tree) {
        remove(&manifest::temporary_path(&path))?;
    }
    let Some(manifest) = Manifest::read(tree)? else { return Ok(None) };
    let mut notes = Vec::new();
    // The originals come first. If one cannot be restored, the service may still need the added program.
    for record in manifest.files.iter().rev() {
        if let Some(backup) = &record.backup {
            restore(tree, record, backup, &mut notes)
                .with_context(|| format!("cannot restore {}", record.path.display()))?;
        }
    }
    for record in &manifest.files {
        remove(&record.temporary_path())?;
        if record.backup.is_some() {
            continue;
        }
        if record.is_changed(tree)? {
            notes.push(format!("Kept {}, because it has been changed.", record.path.display()));
        } else {
            remove(&record.path)?;
        }
    }
    for folder in manifest.folders.iter().rev() {
        if let Err(error) = fs::remove_dir(tree.host_path(folder))
            && !matches!(error.kind(), ErrorKind::NotFound | ErrorKind::DirectoryNotEmpty)
        {
            return Err(error).with_context(|| format!("cannot remove {}", folder.display()));
        }
    }
    remove(&manifest.path)?;
    sync_folder_of(&tree.host_path(&manifest.path))?;
    Ok(Some(notes))
}

fn restore(disk: &DiskTree, record: &Record, backup: &Path, notes: &mut Vec<String>) -> Result<()> {
    let tree: &dyn FileTree = disk;
    let (path, host_backup) = (disk.host_path(&record.path), disk.host_path(backup));
    record.check_backup(tree)?;
    if tree.find_entry(backup)?.is_none() {
        // The file was never replaced, or it has been restored, or its partition has been flashed.
        return Ok(());
    }
    if record.is_changed(tree)? {
        // A system update has put a newer original there. The older one may not work with that system.
        if !mentions_offcharge(tree, &record.path) {
            let copy = free_name(tree, backup, "old")?;
            rename(&host_backup, &disk.host_path(&copy))?;
            let (path, copy) = (record.path.display(), copy.display());
            notes.push(format!(
                "Kept {path}, because it has been replaced. The original is now {copy}."
            ));
            return Ok(());
        }
        let copy = free_name(tree, backup, "changed")?;
        fs::hard_link(&path, disk.host_path(&copy))?;
        let (path, copy) = (record.path.display(), copy.display());
        notes.push(format!("{path} had been changed. That version is now {copy}."));
    }
    rename(&host_backup, &path)?;
    // If both names were links to the original, the rename has done nothing.
    remove_file(&host_backup)?;
    notes.push(format!("Restored {}.", record.path.display()));
    Ok(())
}

/// This is true of every build of offcharge, and of a script that starts it.
fn mentions_offcharge(tree: &dyn FileTree, file: &Path) -> bool {
    let bytes = tree.read(file, manifest::MAX_FILE_MIB).unwrap_or_default();
    String::from_utf8_lossy(&bytes).contains("offcharge")
}

fn free_name(tree: &dyn FileTree, backup: &Path, extension: &str) -> Result<PathBuf> {
    let mut name = backup.with_extension(extension);
    while tree.find_entry(&name)?.is_some() {
        name.add_extension("new");
    }
    Ok(name)
}
