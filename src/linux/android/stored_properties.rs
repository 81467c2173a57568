//! Reads the properties of an Android system that may not be running, from the files that init loads them from.

use std::path::Path;

use super::file_tree::FileTree;

/// In the order in which init loads them. A later value replaces an earlier one.
const BUILD_FILES: [&str; 10] = [
    "/default.prop",
    "/system/etc/prop.default",
    "/system/build.prop",
    "/system_ext/etc/build.prop",
    "/vendor/default.prop",
    "/vendor/build.prop",
    "/odm/build.prop",
    "/odm/etc/build.prop",
    "/product/build.prop",
    "/product/etc/build.prop",
];
const PERSISTENT_FOLDER: &str = "/data/property";
const MAX_FILE_MIB: u32 = 1;

#[derive(Default)]
pub struct StoredProperties(serde_json::Map<String, serde_json::Value>);

impl StoredProperties {
    pub fn read(tree: &dyn FileTree) -> Self {
        // The program already contains the code of this map type, so using it keeps the program small.
        let mut values = serde_json::Map::new();
        for file in BUILD_FILES {
            let bytes = tree.read(file.as_ref(), MAX_FILE_MIB).unwrap_or_default();
            for line in String::from_utf8_lossy(&bytes).lines() {
                if let Some((name, value)) = line.split_once('=') {
                    values.insert(name.trim().into(), value.trim().into());
                }
            }
        }
        Self(values)
    }

    /// Adds the values that `lookup` has for `names`. An empty value counts as none.
    pub fn add(&mut self, names: &[&str], lookup: &mut dyn FnMut(&str) -> Option<String>) {
        for name in names {
            if let Some(value) = lookup(name).filter(|value| !value.is_empty()) {
                self.0.insert((*name).into(), value.into());
            }
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name)?.as_str().filter(|value| !value.is_empty())
    }
}

/// Reads a `persist.` property from `/data`.
pub fn read_persistent(tree: &dyn FileTree, name: &str) -> Option<String> {
    let read = |file: &str| tree.read(&Path::new(PERSISTENT_FOLDER).join(file), MAX_FILE_MIB).ok();
    // Up to Android 8, each property has its own file.
    let Some(records) = read("persistent_properties") else {
        return String::from_utf8(read(name)?).ok();
    };
    // This file is a protocol buffer. A record has the name as field 1, and the value as field 2.
    let prefix = [&[0x0a, u8::try_from(name.len()).ok()?], name.as_bytes(), &[0x12]].concat();
    let start = records.windows(prefix.len()).position(|window| window == prefix)?;
    let (length, rest) = records.get(start + prefix.len()..)?.split_first()?;
    String::from_utf8(rest.get(..usize::from(*length))?.to_vec()).ok()
}
