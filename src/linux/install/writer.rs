//! Makes the changes of a plan. After every single step, the charger is either the old one or ours.

use std::{
    fs::{self, File, Permissions},
    io::{self, ErrorKind, Write},
    os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown},
    path::Path,
};

use anyhow::{Context, Result};
use rustix::fs::{XattrFlags, fsetxattr};

use super::{
    changes::{Changes, NewFile},
    manifest::{self, Manifest},
};
use crate::{
    engine::paths,
    linux::android::{
        disk_tree::{CAPABILITY_ATTRIBUTE, DiskTree, LABEL_ATTRIBUTE},
        file_tree::{Attributes, FileTree},
    },
};

pub fn apply(tree: &DiskTree, changes: &Changes) -> Result<()> {
    write_manifest(tree, &changes.manifest)?;
    for (folder, attributes) in &changes.folders {
        create_folder(&tree.host_path(folder), attributes)
            .with_context(|| format!("cannot create {}", folder.display()))?;
    }
    for file in &changes.files {
        write_file(tree, file)
            .with_context(|| format!("cannot write {}", file.record.path.display()))?;
    }
    if !changes.obsolete.is_empty() {
        remove_obsolete(tree, changes)?;
    }
    Ok(())
}

fn write_manifest(tree: &DiskTree, manifest: &Manifest) -> Result<()> {
    let write = || {
        let attributes =
            Attributes { mode: 0o644, ..tree.attributes(paths::parent(&manifest.path))? };
        let path = tree.host_path(&manifest.path);
        let temporary = manifest::temporary_path(&path);
        create_file(&temporary, manifest.to_json().as_bytes(), &attributes)?;
        rename(&temporary, &path)
    };
    write().with_context(|| format!("cannot write {}", manifest.path.display()))
}

fn write_file(tree: &DiskTree, file: &NewFile) -> io::Result<()> {
    let path = tree.host_path(&file.record.path);
    let temporary = tree.host_path(&file.record.temporary_path());
    create_file(&temporary, &file.contents, &file.attributes)?;
    if let Some(backup) = &file.record.backup
        && path.is_file()
    {
        let backup = tree.host_path(backup);
        // A hard link keeps every attribute of the original, and leaves no moment without the file. If the
        // backup exists, an earlier install has made it.
        ignore(fs::hard_link(&path, &backup), ErrorKind::AlreadyExists)?;
        sync_folder_of(&backup)?;
    }
    rename(&temporary, &path)
}

fn remove_obsolete(tree: &DiskTree, changes: &Changes) -> Result<()> {
    let mut manifest = changes.manifest.clone();
    for record in &changes.obsolete {
        if !record.is_changed(tree)? {
            for path in [&record.temporary_path(), &record.path] {
                remove_file(&tree.host_path(path))
                    .with_context(|| format!("cannot remove {}", path.display()))?;
            }
            manifest.files.retain(|other| other != record);
        }
    }
    // Only empty folders can be removed.
    for folder in changes.manifest.folders.iter().rev() {
        if fs::remove_dir(tree.host_path(folder)).is_ok() {
            manifest.folders.retain(|other| other != folder);
        }
    }
    write_manifest(tree, &manifest)
}

fn create_folder(path: &Path, attributes: &Attributes) -> io::Result<()> {
    ignore(fs::create_dir(path), ErrorKind::AlreadyExists)?;
    set_attributes(&File::open(path)?, attributes)?;
    sync_folder_of(path)
}

fn create_file(path: &Path, contents: &[u8], attributes: &Attributes) -> io::Result<()> {
    remove_file(path)?;
    // `create_new` never follows a link.
    let mut file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    file.write_all(contents)?;
    set_attributes(&file, attributes)?;
    file.sync_all()
}

/// The owner comes first, because changing it clears the capabilities and the set-user-ID bit.
fn set_attributes(file: &File, attributes: &Attributes) -> io::Result<()> {
    let metadata = file.metadata()?;
    if (metadata.uid(), metadata.gid()) != (attributes.uid, attributes.gid) {
        fchown(file, Some(attributes.uid), Some(attributes.gid))?;
    }
    file.set_permissions(Permissions::from_mode(attributes.mode))?;
    for (name, value) in
        [(LABEL_ATTRIBUTE, &attributes.label), (CAPABILITY_ATTRIBUTE, &attributes.capabilities)]
    {
        if let Some(value) = value {
            fsetxattr(file, name, value, XattrFlags::empty())?;
        }
    }
    Ok(())
}

/// The rename is on the disk when this returns, so a power cut cannot change the order of the steps.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)?;
    sync_folder_of(to)
}

/// Succeeds if there is no such file, even on a read-only partition.
pub fn remove_file(path: &Path) -> io::Result<()> {
    let result = path.symlink_metadata().and_then(|_| fs::remove_file(path));
    ignore(result, ErrorKind::NotFound)
}

pub fn sync_folder_of(path: &Path) -> io::Result<()> {
    // Some file systems cannot sync a folder.
    ignore(File::open(paths::parent(path))?.sync_all(), ErrorKind::InvalidInput)
}

fn ignore(result: io::Result<()>, kind: ErrorKind) -> io::Result<()> {
    match result {
        Err(error) if error.kind() == kind => Ok(()),
        result => result,
    }
}
