//! The list of files and folders that `install` will write, together with the manifest that records them.

use std::{
    io,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use super::manifest::{self, BACKUP_SUFFIX, Manifest, Record};
use crate::{
    engine::paths,
    linux::android::file_tree::{Attributes, Entry, FileTree},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Theme,
    Settings,
    Program,
    /// Our program, under a name of its own.
    AddedProgram,
    Script,
}

#[derive(Debug)]
pub struct NewFile {
    pub role: Role,
    pub record: Record,
    pub contents: Vec<u8>,
    pub attributes: Attributes,
}

#[derive(Debug)]
pub struct Changes {
    /// Lists these changes, and those of every earlier `install`.
    pub manifest: Manifest,
    pub is_first_install: bool,
    pub folders: Vec<(PathBuf, Attributes)>,
    /// In the order of writing. A file comes after all those that it needs.
    pub files: Vec<NewFile>,
    /// The files of an earlier theme, which are removed last.
    pub obsolete: Vec<Record>,
}

impl Changes {
    pub fn new(manifest: Manifest) -> Self {
        let is_first_install = manifest.files.is_empty();
        Self {
            manifest,
            is_first_install,
            folders: Vec::new(),
            files: Vec::new(),
            obsolete: Vec::new(),
        }
    }

    /// Adds the file at the resolved `path`. Its backup is kept outside `script_folders`, because init reads
    /// every file in them.
    pub fn add_file(
        &mut self,
        tree: &dyn FileTree,
        role: Role,
        path: &Path,
        contents: Vec<u8>,
        attributes: Attributes,
        script_folders: &[PathBuf],
    ) -> Result<()> {
        if path.to_str().is_none() {
            bail!("the path {} is not UTF-8: rename it", path.display());
        }
        let mut record = match self.manifest.record(path) {
            Some(record) => record.clone(),
            None => new_record(tree, role, path, script_folders)?,
        };
        record.check_backup(tree)?;
        if !record.is_changed(tree)? {
            let checksum = crc32fast::hash(&contents);
            if !record.checksums.contains(&checksum) {
                record.checksums.push(checksum);
            }
        } else if role != Role::Settings {
            bail!(
                "{} has changed since offcharge was installed. Run `offcharge uninstall` first, which keeps \
                 the changed file",
                path.display()
            );
        }
        // Edited settings get no checksum, so that `uninstall` still sees that they are the user's.
        match self.manifest.files.iter_mut().find(|earlier| earlier.path == path) {
            Some(earlier) => *earlier = record.clone(),
            None => self.manifest.files.push(record.clone()),
        }
        self.files.push(NewFile { role, record, contents, attributes });
        Ok(())
    }

    /// Adds a file that the charger must be able to read, and its missing folders. They get the owner and the
    /// label of the folder above them.
    pub fn add_data_file(
        &mut self,
        tree: &dyn FileTree,
        role: Role,
        path: &Path,
        contents: Vec<u8>,
    ) -> Result<()> {
        let path = tree.resolve(path)?;
        let mut folder = PathBuf::new();
        let mut inherited = Attributes::default();
        for name in paths::parent(&path) {
            folder.push(name);
            let is_ours = self.manifest.folders.contains(&folder);
            match tree.find_entry(&folder)? {
                Some(Entry::Folder) if !is_ours => inherited = tree.attributes(&folder)?,
                // An interrupted install may have left one of our folders without its label.
                Some(Entry::Folder) | None => {
                    if !is_ours {
                        self.manifest.folders.push(folder.clone());
                    }
                    if !self.folders.iter().any(|(other, _)| *other == folder) {
                        let attributes = Attributes { mode: 0o755, ..inherited.clone() };
                        self.folders.push((folder.clone(), attributes));
                    }
                }
                Some(_) => bail!("{} is not a folder: move it away", folder.display()),
            }
        }
        let attributes = match tree.find_entry(&path)? {
            Some(_) => tree.attributes(&path)?,
            None => Attributes { mode: 0o644, ..inherited },
        };
        self.add_file(tree, role, &path, contents, attributes, &[])
    }

    /// Marks as obsolete what an earlier `install` has added to `folder`, apart from `kept` and the new files.
    pub fn remove_other_files_in(&mut self, folder: &Path, kept: &Path) {
        for record in &self.manifest.files {
            let is_new = self.files.iter().any(|file| file.record.path == record.path);
            if record.path.starts_with(folder) && record.path != kept && !is_new {
                self.obsolete.push(record.clone());
            }
        }
    }

    pub fn find_unwritable_folder(&self, tree: &dyn FileTree) -> Option<(PathBuf, io::Error)> {
        let files = self.files.iter().rev().map(|file| &file.record.path);
        for path in files.chain([&self.manifest.path]) {
            let mut folders = paths::parent(path).ancestors();
            let folder = folders.find(|folder| tree.entry(folder).is_ok())?;
            if let Err(error) = tree.check_writable(folder) {
                return Some((folder.to_owned(), error));
            }
        }
        None
    }
}

fn new_record(
    tree: &dyn FileTree,
    role: Role,
    path: &Path,
    script_folders: &[PathBuf],
) -> Result<Record> {
    let mut record = Record { path: path.to_owned(), backup: None, checksums: Vec::new() };
    if matches!(role, Role::Program | Role::Script | Role::Settings) && tree.has_file(path) {
        let mut folders = paths::parent(path).ancestors();
        let folder = folders
            .find(|folder| !script_folders.iter().any(|other| other == folder))
            .with_context(|| format!("there is no place for a backup of {}", path.display()))?;
        record.backup =
            Some(folder.join(paths::file_name(path)).with_added_extension(BACKUP_SUFFIX));
        record.checksums.push(manifest::checksum(tree, path)?);
    }
    for name in [record.backup.as_deref().unwrap_or(path), &record.temporary_path()] {
        if tree.find_entry(name)?.is_some() {
            bail!("{} exists, and `install` has no record of it: move it away", name.display());
        }
    }
    Ok(record)
}
