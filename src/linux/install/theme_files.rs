//! Checks the theme that the user wants to install, and reads its files.

use std::{
    io,
    path::{Path, PathBuf},
    rc::Rc,
    sync::Mutex,
};

use anyhow::{Context, Result, bail};

use super::manifest::MAX_FILE_MIB;
use crate::{
    engine::{
        diagnostic::Problem,
        image::AlphaMode,
        paths,
        theme::{DEFAULT_SCREEN, Theme, ThemeSource},
        vfs::{EntryType, ReadSeek, Vfs},
    },
    host::disk::{self, DiskFs},
};

/// Files of these types are copied even if the theme does not use them, because another screen may need them.
const EXTENSIONS: [&str; 6] = ["otc", "otf", "png", "ttc", "ttf", "txt"];
const MAX_ENTRIES: usize = 4000;

/// All paths are relative to the theme's folder.
#[derive(Debug)]
pub struct ThemeFiles {
    pub files: Vec<(PathBuf, Vec<u8>)>,
    /// The file or subfolder that the user named.
    pub start: PathBuf,
}

impl ThemeFiles {
    pub fn read(path: &Path) -> Result<Self> {
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let recorder = Rc::new(RecordingDisk::default());
        let source = ThemeSource::discover(recorder.clone(), Some(&path), DEFAULT_SCREEN)?;
        Theme::load(&source, AlphaMode::default())?;

        let root = &source.root;
        let mut paths = list_theme_files(root)?;
        for used in recorder.0.lock().as_deref().into_iter().flatten() {
            let used = without_parent_steps(used);
            if !paths.contains(&used) {
                paths.push(used);
            }
        }
        let mut theme = Self { files: Vec::new(), start: relative_path(&path, root)? };
        let mut total_bytes = 0;
        for path in paths {
            let relative = relative_path(&path, root)?;
            let bytes = disk::read_limited(&path, MAX_FILE_MIB.into())
                .map_err(|problem| problem.in_file(&path))?;
            total_bytes += bytes.len();
            if total_bytes > (MAX_FILE_MIB as usize) << 20 {
                bail!(
                    "{} has more than {MAX_FILE_MIB} MiB: make the theme smaller",
                    root.display()
                );
            }
            theme.files.push((relative, bytes));
        }
        Ok(theme)
    }

    pub fn checksum(&self) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        for (path, bytes) in &self.files {
            hasher.update(path.as_os_str().as_encoded_bytes());
            hasher.update(bytes);
        }
        hasher.finalize()
    }
}

fn relative_path(path: &Path, root: &Path) -> Result<PathBuf> {
    match path.strip_prefix(root) {
        Ok(relative) if relative.to_str().is_some() => Ok(relative.to_owned()),
        Ok(_) => bail!("the name of {} is not UTF-8: rename it", path.display()),
        Err(_) => bail!("the theme uses {}: move it into {}", path.display(), root.display()),
    }
}

fn without_parent_steps(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for name in path {
        if name == ".." {
            result.pop();
        } else {
            result.push(name);
        }
    }
    result
}

fn list_theme_files(root: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let mut folders = vec![root.to_owned()];
    let mut entry_count = 0;
    while let Some(folder) = folders.pop() {
        let entries =
            disk::list(&folder).with_context(|| format!("cannot list {}", folder.display()))?;
        entry_count += entries.len();
        if entry_count > MAX_ENTRIES {
            bail!(
                "{} has more than {MAX_ENTRIES} files: give the theme a folder of its own",
                root.display()
            );
        }
        for path in entries {
            if paths::file_name(&path).starts_with('.') {
                continue;
            }
            if path.is_dir() {
                folders.push(path);
            } else if path.is_file() && paths::has_extension(&path, &EXTENSIONS) {
                files.push(path);
            }
        }
    }
    Ok(files)
}

/// The disk, with a list of the files that have been opened.
#[derive(Debug, Default)]
struct RecordingDisk(Mutex<Vec<PathBuf>>);

impl Vfs for RecordingDisk {
    fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
        DiskFs.entry_type(path)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        DiskFs.list(folder)
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
        if let Ok(mut opened) = self.0.lock() {
            opened.push(file.to_owned());
        }
        DiskFs.open(file)
    }

    fn canonicalize(&self, path: &Path) -> PathBuf {
        DiskFs.canonicalize(path)
    }
}
