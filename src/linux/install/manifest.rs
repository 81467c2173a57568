//! The manifest lists what `install` has changed, or is about to change, so that `uninstall` can undo it.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use crate::{
    engine::paths,
    linux::android::file_tree::{Entry, FileTree},
};

const FILE_NAME: &str = "offcharge-install.json";
const VERSION: u64 = 1;
/// The manifest is on the partition of the program, so flashing that partition removes both.
const PARTITIONS: [&str; 6] = ["/system", "/system_ext", "/vendor", "/odm", "/product", "/"];
/// No file that `install` reads or writes is larger.
pub const MAX_FILE_MIB: u32 = 64;
pub const BACKUP_SUFFIX: &str = "offcharge-original";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Manifest {
    pub path: PathBuf,
    /// The files that were written, in the order of writing.
    pub files: Vec<Record>,
    /// The folders that were created, each after its parent.
    pub folders: Vec<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    pub path: PathBuf,
    /// Where the original file is kept. `None` if there was no original.
    pub backup: Option<PathBuf>,
    /// The CRC-32 of the original, if any, and then of each version that `install` has written. With any other
    /// contents, somebody else has changed the file.
    pub checksums: Vec<u32>,
}

impl Record {
    pub fn temporary_path(&self) -> PathBuf {
        let folder = paths::parent(self.backup.as_ref().unwrap_or(&self.path));
        temporary_path(&folder.join(self.path.file_name().unwrap_or_default()))
    }

    /// Returns true if something is at the path that is neither the original nor written by `install`.
    pub fn is_changed(&self, tree: &dyn FileTree) -> Result<bool> {
        Ok(match tree.find_entry(&self.path)? {
            None => false,
            Some(Entry::File) => !self.checksums.contains(&checksum(tree, &self.path)?),
            Some(_) => true,
        })
    }

    /// Fails if our file is in place, and the original is gone.
    pub fn check_backup(&self, tree: &dyn FileTree) -> Result<()> {
        let Some(backup) = &self.backup else { return Ok(()) };
        let written = self.checksums.get(1..).unwrap_or_default();
        if tree.find_entry(backup)?.is_none()
            && tree.has_file(&self.path)
            && written.contains(&checksum(tree, &self.path)?)
        {
            bail!("the backup {} is missing. Copy the firmware's file there", backup.display());
        }
        Ok(())
    }
}

pub fn checksum(tree: &dyn FileTree, file: &Path) -> Result<u32> {
    let bytes = tree.read(file, MAX_FILE_MIB);
    Ok(crc32fast::hash(&bytes.with_context(|| format!("cannot read {}", file.display()))?))
}

/// A file is written under this name, and then renamed. The name is fixed, so that `uninstall` finds the file.
pub fn temporary_path(path: &Path) -> PathBuf {
    path.with_added_extension("offcharge-new")
}

/// Returns the partition that contains the resolved path `file`.
pub fn partition_of(file: &Path) -> &'static Path {
    PARTITIONS.into_iter().find(|partition| file.starts_with(partition)).unwrap_or("/").as_ref()
}

/// Returns the places at which a manifest can be.
pub fn possible_paths(tree: &dyn FileTree) -> Vec<PathBuf> {
    let folders = PARTITIONS.iter().filter_map(|partition| tree.find(partition, &Entry::Folder));
    folders.map(|folder| folder.join(FILE_NAME)).collect()
}

impl Manifest {
    pub fn for_program(program: &Path) -> Self {
        Self { path: partition_of(program).join(FILE_NAME), ..Self::default() }
    }

    /// Returns `None` if offcharge is not installed.
    pub fn read(tree: &dyn FileTree) -> Result<Option<Self>> {
        for path in possible_paths(tree) {
            if tree.find_entry(&path)?.is_none() {
                continue;
            }
            let manifest = Self::parse(tree, &path).with_context(|| {
                format!(
                    "cannot use {}. To uninstall by hand, move each file that ends in .{BACKUP_SUFFIX} back \
                     over the file of the same name, and delete this one",
                    path.display()
                )
            })?;
            if manifest.path != path {
                bail!(
                    "{} belongs at {}, so this folder is only one partition. Give --root the folder above it",
                    path.display(),
                    manifest.path.display()
                );
            }
            return Ok(Some(manifest));
        }
        Ok(None)
    }

    fn parse(tree: &dyn FileTree, path: &Path) -> Result<Self> {
        let json: Value = serde_json::from_slice(&tree.read(path, 1)?)?;
        if json["version"].as_u64() != Some(VERSION) {
            bail!("its version is not {VERSION}, so it needs the offcharge that wrote it");
        }
        let list = |key: &str| json[key].as_array().with_context(|| format!("it has no `{key}`"));
        let mut manifest = Self { path: parse_path(tree, &json["path"])?, ..Self::default() };
        for file in list("files")? {
            let checksums = file["checksums"].as_array().context("a file has no `checksums`")?;
            let backup = &file["backup"];
            manifest.files.push(Record {
                path: parse_path(tree, &file["path"])?,
                backup: if backup.is_null() { None } else { Some(parse_path(tree, backup)?) },
                checksums: checksums
                    .iter()
                    .filter_map(|sum| sum.as_u64()?.try_into().ok())
                    .collect(),
            });
        }
        for folder in list("folders")? {
            manifest.folders.push(parse_path(tree, folder)?);
        }
        Ok(manifest)
    }

    pub fn to_json(&self) -> String {
        let files = self.files.iter().map(|record| {
            json!({
                "path": record.path.to_string_lossy(),
                "backup": record.backup.as_ref().map(|backup| backup.to_string_lossy()),
                "checksums": record.checksums,
            })
        });
        let folders = self.folders.iter().map(|folder| folder.to_string_lossy());
        let (files, folders) = (Value::from_iter(files), Value::from_iter(folders));
        let path = self.path.to_string_lossy();
        format!(
            "{:#}\n",
            json!({ "version": VERSION, "path": path, "files": files, "folders": folders })
        )
    }

    pub fn record(&self, path: &Path) -> Option<&Record> {
        self.files.iter().find(|record| record.path == path)
    }
}

/// Resolves the path's folder, which may have become a link since the manifest was written.
fn parse_path(tree: &dyn FileTree, value: &Value) -> Result<PathBuf> {
    let path = Path::new(value.as_str().unwrap_or_default());
    let Some(Component::Normal(name)) = path.components().next_back() else {
        bail!("{value} is not the path of a file");
    };
    Ok(tree.resolve(paths::parent(path))?.join(name))
}
