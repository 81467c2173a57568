//! Finds init's scripts, and parses them in init's order.

use std::{
    io,
    path::{Path, PathBuf},
};

use super::scripts::Scripts;
use crate::{
    engine::{
        diagnostic::{Diagnostic, Problem},
        paths,
    },
    linux::android::{
        file_tree::{Entry, FileTree},
        stored_properties::StoredProperties,
    },
};

const MAX_FILE_MIB: u32 = 1;
const MAX_TOTAL_MIB: usize = 16;
const MAX_FILES: usize = 4000;
const MAX_IMPORT_DEPTH: usize = 16;
const MAX_WORDS: usize = 60_000;

const FIRST_SCRIPTS: [&str; 2] = ["/system/etc/init/hw/init.rc", "/init.rc"];
const PARTITIONS: [&str; 5] = ["/system", "/system_ext", "/vendor", "/odm", "/product"];
/// What Android's own `init.rc` does in charger mode. This is used for a tree without that file.
const DEFAULT_INIT_RC: &str = "on charger\n class_start charger\n\
    on property:sys.boot_from_charger_mode=1\n class_stop charger\n";
/// A board's script with one of these words in its name is for another boot mode, or for another program.
const OTHER_MODES: [&str; 5] = ["factory", "meta", "multi_init", "recovery", "ueventd"];

/// The properties that imports use, and that the bootloader sets. So only a running system has them.
pub const BOARD_PROPERTIES: [&str; 5] = [
    "ro.hardware",
    "ro.boot.hardware",
    "ro.boot.hardware.platform",
    "ro.boot.hardware.sku",
    "ro.boot.product.vendor.sku",
];

/// Returns the scripts, and an error for each file that could not be read. After an error they are incomplete.
pub fn load(tree: &dyn FileTree, properties: &StoredProperties) -> (Scripts, Vec<Diagnostic>) {
    let vendor_api = properties.get("ro.vendor.build.version.sdk").and_then(|api| api.parse().ok());
    let mut loader = Loader {
        tree,
        properties,
        separates_vendor: vendor_api.is_some_and(|api: u32| api >= 31),
        scripts: Scripts::default(),
        loaded: Vec::new(),
        total_bytes: 0,
        errors: Vec::new(),
    };
    match FIRST_SCRIPTS.into_iter().find(|path| tree.has_file(path)) {
        Some(path) => loader.import(path.as_ref(), 0),
        None => drop(loader.scripts.parse("".as_ref(), DEFAULT_INIT_RC.as_ref(), false, MAX_WORDS)),
    }
    // `init.rc` imports the board's script by this name. Without it, the scripts of all boards are read.
    if properties.get("ro.hardware").is_none() {
        loader.import_board_scripts("/".as_ref());
        for partition in PARTITIONS {
            loader.import_board_scripts(&Path::new(partition).join("etc/init/hw"));
        }
    }
    for partition in PARTITIONS {
        loader.import(&Path::new(partition).join("etc/init"), 0);
    }
    (loader.scripts, loader.errors)
}

struct Loader<'a> {
    tree: &'a dyn FileTree,
    properties: &'a StoredProperties,
    separates_vendor: bool,
    scripts: Scripts,
    /// Each file and folder is read once, so imports may form a cycle.
    loaded: Vec<PathBuf>,
    total_bytes: usize,
    errors: Vec<Diagnostic>,
}

impl Loader<'_> {
    fn import_board_scripts(&mut self, folder: &Path) {
        let Some(folder) = self.tree.find(folder, &Entry::Folder) else { return };
        let is_board_script = |path: &Path| {
            let name = paths::file_name(path);
            name.ends_with(".rc") && !OTHER_MODES.iter().any(|mode| name.contains(mode))
        };
        if let Err(error) = self.import_files(&folder, is_board_script, 0) {
            self.add_read_error(&folder, &error);
        }
    }

    fn import(&mut self, path: &Path, depth: usize) {
        if let Err(error) = self.try_import(path, depth) {
            self.add_read_error(path, &error);
        }
    }

    fn add_read_error(&mut self, path: &Path, error: &io::Error) {
        let help = "check that this is an Android system, and that you may read all of it";
        let problem = Problem::new(format!("init's scripts cannot be read: {error}"), help);
        self.errors.push(problem.in_file(path));
    }

    fn try_import(&mut self, path: &Path, depth: usize) -> io::Result<()> {
        let path = self.tree.resolve(path)?;
        if self.exceeded_limit().is_some() || self.loaded.contains(&path) {
            return Ok(());
        }
        // Real scripts import many files that do not exist.
        let Some(entry @ (Entry::File | Entry::Folder)) = self.tree.find_entry(&path)? else {
            return Ok(());
        };
        if depth > MAX_IMPORT_DEPTH {
            let message = format!("the imports are nested more than {MAX_IMPORT_DEPTH} deep");
            return Err(io::Error::other(message));
        }
        self.loaded.push(path.clone());
        let mut imports = Vec::new();
        if entry == Entry::File {
            let script = self.tree.read(&path, MAX_FILE_MIB)?;
            self.total_bytes += script.len();
            imports = self.scripts.parse(&path, &script, self.separates_vendor, MAX_WORDS);
        }
        if let Some(limit) = self.exceeded_limit() {
            return Err(io::Error::other(format!("together they have more than {limit}")));
        }
        if entry == Entry::Folder {
            self.scripts.folders.push(path.clone());
            self.import_files(&path, |_| true, depth)?;
        }
        for import in imports {
            if let Some(import) = expand(&import, &|name| self.properties.get(name)) {
                self.import(import.as_ref(), depth + 1);
            }
        }
        Ok(())
    }

    /// Like init, this skips links and subfolders.
    fn import_files(
        &mut self,
        folder: &Path,
        is_wanted: fn(&Path) -> bool,
        depth: usize,
    ) -> io::Result<()> {
        for path in self.tree.list(folder)? {
            if !is_wanted(&path) || self.tree.entry(&path)? != Entry::File {
                continue;
            }
            if let Err(error) = self.try_import(&path, depth) {
                // The other files are not tried, because SELinux would log a denial for each one.
                self.add_read_error(&path, &error);
                break;
            }
        }
        Ok(())
    }

    fn exceeded_limit(&self) -> Option<String> {
        if self.loaded.len() > MAX_FILES {
            Some(format!("{MAX_FILES} files"))
        } else if self.total_bytes > MAX_TOTAL_MIB << 20 {
            Some(format!("{MAX_TOTAL_MIB} MiB"))
        } else if self.scripts.word_count > MAX_WORDS {
            Some(format!("{MAX_WORDS} words that define or start services"))
        } else {
            None
        }
    }
}

/// Replaces each `${name}` or `${name:-default}`. Returns `None` if a property is unknown, or if the result is
/// longer than a path may be.
pub fn expand<'a>(text: &'a str, lookup: &dyn Fn(&str) -> Option<&'a str>) -> Option<String> {
    const MAX_BYTES: usize = 4096;
    let mut pieces = text.split("${");
    let mut expanded = pieces.next()?.to_owned();
    for piece in pieces {
        let (reference, rest) = piece.split_once('}')?;
        expanded += match reference.split_once(":-") {
            Some((name, default)) => lookup(name).unwrap_or(default),
            None => lookup(reference)?,
        };
        expanded += rest;
        if expanded.len() > MAX_BYTES {
            break;
        }
    }
    if expanded.len() > MAX_BYTES { None } else { Some(expanded) }
}
