//! Reads Android's system properties.
//!
//! Each file is opened at most once, because the SELinux policy denies access to most of them.

use std::path::{Path, PathBuf};

use super::{property_area, property_index::PropertyIndex};
use crate::host::disk;

const PROPERTIES_DIR: &str = "dev/__properties__";
/// The files that map property names to SELinux contexts before Android 9. The first is used by Android 7,
/// the next two by Android 8, and the last two by Android 8 with a separate vendor partition.
const CONTEXT_FILES: [&str; 5] = [
    "property_contexts",
    "plat_property_contexts",
    "nonplat_property_contexts",
    "system/etc/selinux/plat_property_contexts",
    "vendor/etc/selinux/nonplat_property_contexts",
];
const MAX_FILE_MIB: u64 = 4;

/// Returns true if Android's init has started this system.
pub fn is_android() -> bool {
    Path::new("/").join(PROPERTIES_DIR).exists()
}

/// Android's properties, with the values that they had when their area (the file that stores a group of
/// properties) was first read. On a system other than Android, every lookup returns `None`.
pub struct Properties {
    folder: PathBuf,
    index: Option<PropertyIndex>,
    /// The name and contents of each property file that has been read. An unreadable file has empty contents.
    areas: Vec<(String, Vec<u8>)>,
}

impl Properties {
    pub fn open() -> Self {
        Self::open_under("/".as_ref())
    }

    pub fn open_under(root: &Path) -> Self {
        let folder = root.join(PROPERTIES_DIR);
        let index = if folder.exists() { Some(read_index(root, &folder)) } else { None };
        Self { folder, index, areas: Vec::new() }
    }

    /// Returns the value of the property `name`, or "" if it is not set. Returns `None` if the file that
    /// stores the property is unreadable or corrupt.
    pub fn get(&mut self, name: &str) -> Option<String> {
        let area_name = self.index.as_ref()?.area_name(name)?;
        if !self.areas.iter().any(|(cached_name, _)| cached_name == area_name) {
            let bytes = read_file(&self.folder.join(area_name)).unwrap_or_default();
            self.areas.push((area_name.to_owned(), bytes));
        }
        let (_, bytes) = self.areas.iter().find(|(cached_name, _)| cached_name == area_name)?;
        property_area::find_value(bytes, name).map(str::to_owned)
    }
}

fn read_index(root: &Path, properties_folder: &Path) -> PropertyIndex {
    if let Some(bytes) = read_file(&properties_folder.join("property_info")) {
        return PropertyIndex::Trie(bytes);
    }
    let mut lines = String::new();
    for file in CONTEXT_FILES {
        if let Some(bytes) = read_file(&root.join(file)) {
            lines.push_str(&String::from_utf8_lossy(&bytes));
            lines.push('\n');
        }
    }
    PropertyIndex::Prefixes(lines)
}

fn read_file(path: &Path) -> Option<Vec<u8>> {
    disk::read_limited(path, MAX_FILE_MIB).ok()
}

#[cfg(test)]
mod tests {
    use std::{collections::BTreeMap, fs};

    use super::*;
    use crate::shared_data::shared;

    type ExpectedValues = BTreeMap<String, Option<String>>;

    /// Returns the root folder of each real device's property files, with their expected values.
    fn real_devices() -> Vec<(PathBuf, ExpectedValues)> {
        let folder = shared("android/properties");
        let expected = fs::read(folder.join("expected.json")).unwrap();
        let expected: BTreeMap<String, ExpectedValues> = serde_json::from_slice(&expected).unwrap();
        assert!(!expected.is_empty());
        expected.into_iter().map(|(device, values)| (folder.join(device), values)).collect()
    }

    #[test]
    #[ignore = "needs ../shared: run tools/test"]
    fn real_data_properties_have_the_values_that_init_wrote() {
        for (root, values) in real_devices() {
            let mut properties = Properties::open_under(&root);
            for (name, value) in values {
                let actual = properties.get(&name).filter(|value| !value.is_empty());
                assert_eq!(actual, value, "{name} of {}", root.display());
            }
        }
    }

    #[test]
    #[ignore = "needs ../shared: run tools/test"]
    fn real_data_an_unset_property_is_distinguished_from_an_unreadable_one() {
        let root = shared("android/properties/android-12");
        let mut properties = Properties::open_under(&root);
        assert_eq!(properties.get("ro.charger.no_ui").as_deref(), Some(""));
        assert_eq!(properties.get("ro.build.version.sdk"), None);
        assert_eq!(Properties::open_under(&root.join("dev")).get("ro.bootmode"), None);
    }

    /// Truncates `bytes`, or overwrites 32-bit words in the used part with random offsets and extreme values.
    fn corrupt(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) {
        let used_words = bytes.iter().rposition(|byte| *byte != 0).unwrap_or(0) / 4 + 1;
        if rng.u8(..8) == 0 || bytes.len() < 4 * used_words {
            bytes.truncate(rng.usize(..4 * used_words));
            return;
        }
        for _ in 0..rng.usize(1..=used_words.div_ceil(8)) {
            let choices = [0, u32::MAX, rng.u32(..), 4 * rng.u32(..used_words as u32)];
            let value = rng.choice(choices).unwrap();
            bytes.as_chunks_mut().0[rng.usize(..used_words)] = value.to_le_bytes();
        }
    }

    #[test]
    #[ignore = "needs ../shared: run tools/test"]
    fn real_data_corrupt_property_files_lose_values_but_never_crash_or_hang() {
        for (root, values) in real_devices() {
            let mut kept = 0;
            let mut lost = 0;
            for seed in 0..300 {
                let mut properties = Properties::open_under(&root);
                let rng = &mut fastrand::Rng::with_seed(seed);
                let originals = Vec::from_iter(values.keys().map(|name| properties.get(name)));
                if let Some(PropertyIndex::Trie(bytes)) = &mut properties.index
                    && rng.bool()
                {
                    corrupt(bytes, rng);
                } else {
                    for (_, bytes) in &mut properties.areas {
                        corrupt(bytes, rng);
                    }
                }
                for (name, original) in values.keys().zip(originals) {
                    if properties.get(name) == original {
                        kept += 1;
                    } else {
                        lost += 1;
                    }
                }
            }
            assert!(kept > 100 && lost > 100, "{kept} kept, {lost} lost");
        }
    }
}
