//! Reading properties. Each file is asked for at most once, since the policy closes most of them.

use std::path::{Path, PathBuf};

use super::{property_area, property_index::PropertyIndex};
use crate::{engine::vfs, host::disk};

const FOLDER: &str = "dev/__properties__";
/// Android 7's, Android 8's, and Android 8's where the vendor has a partition of its own.
const CONTEXTS: [&str; 5] = [
    "property_contexts",
    "plat_property_contexts",
    "nonplat_property_contexts",
    "system/etc/selinux/plat_property_contexts",
    "vendor/etc/selinux/nonplat_property_contexts",
];
const LARGEST_MIB: u64 = 4;

/// As they were when each area was first read. Other systems have none.
pub struct Properties {
    folder: PathBuf,
    index: Option<PropertyIndex>,
    /// By name. One that may not be read is empty.
    areas: Vec<(String, Vec<u8>)>,
}

impl Properties {
    pub fn open() -> Self {
        Self::open_under("/".as_ref())
    }

    fn open_under(root: &Path) -> Self {
        let folder = root.join(FOLDER);
        let prefixes = || {
            let files = CONTEXTS.iter().filter_map(|file| read(&root.join(file)));
            PropertyIndex::Prefixes(
                files.map(|it| String::from_utf8_lossy(&it).into_owned() + "\n").collect(),
            )
        };
        let trie = || read(&folder.join("property_info")).map(PropertyIndex::Trie);
        let index = folder.exists().then(|| trie().unwrap_or_else(prefixes));
        Self { folder, index, areas: Vec::new() }
    }

    /// Empty if it is not set. `None` if it may not be read, or its area is damaged.
    pub fn get(&mut self, name: &str) -> Option<String> {
        let wanted = self.index.as_ref()?.area_of(name)?;
        if !self.areas.iter().any(|(known, _)| known == wanted) {
            let bytes = read(&self.folder.join(wanted)).unwrap_or_default();
            self.areas.push((wanted.to_owned(), bytes));
        }
        let (_, bytes) = self.areas.iter().find(|(known, _)| known == wanted)?;
        property_area::find(bytes, name).map(str::to_owned)
    }
}

fn read(path: &Path) -> Option<Vec<u8>> {
    vfs::read_limited(disk::open_regular(path).ok()?, LARGEST_MIB).ok()
}

#[cfg(test)]
mod tests {
    use std::{collections::BTreeMap, fs};

    use super::*;
    use crate::shared_data::shared;

    type Expected = BTreeMap<String, BTreeMap<String, Option<String>>>;

    fn real_devices() -> Vec<(PathBuf, BTreeMap<String, Option<String>>)> {
        let folder = shared("android/properties");
        let expected = fs::read(folder.join("expected.json")).unwrap();
        let expected: Expected = serde_json::from_slice(&expected).unwrap();
        assert!(!expected.is_empty());
        expected.into_iter().map(|(device, values)| (folder.join(device), values)).collect()
    }

    #[test]
    #[ignore = "needs ../shared: run tools/test"]
    fn real_data_real_areas_read_as_their_inits_wrote_them() {
        for (root, values) in real_devices() {
            let mut properties = Properties::open_under(&root);
            for (name, value) in values {
                let read = properties.get(&name).filter(|value| !value.is_empty());
                assert_eq!(read, value, "{name} of {}", root.display());
            }
        }
    }

    #[test]
    #[ignore = "needs ../shared: run tools/test"]
    fn real_data_a_property_that_is_not_set_is_told_from_one_that_may_not_be_read() {
        let root = shared("android/properties/android-12");
        let mut properties = Properties::open_under(&root);
        assert_eq!(properties.get("ro.charger.no_ui").as_deref(), Some(""));
        assert_eq!(properties.get("ro.build.version.sdk"), None);
        assert_eq!(Properties::open_under(&root.join("dev")).get("ro.bootmode"), None);
    }

    /// Cuts `bytes` short, or overwrites words of the part that is in use with offsets and extremes.
    fn damage(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
        let words = bytes.iter().rposition(|byte| *byte != 0).unwrap_or(0) / 4 + 1;
        if random.u8(..8) == 0 || bytes.len() < 4 * words {
            return bytes.truncate(random.usize(..4 * words));
        }
        for _ in 0..random.usize(1..=words.div_ceil(8)) {
            let choices = [0, u32::MAX, random.u32(..), 4 * random.u32(..words as u32)];
            bytes.as_chunks_mut().0[random.usize(..words)] =
                random.choice(choices).unwrap().to_le_bytes();
        }
    }

    #[test]
    #[ignore = "needs ../shared: run tools/test"]
    fn real_data_damage_loses_properties_and_never_crashes_or_hangs() {
        for (root, values) in real_devices() {
            let (mut kept, mut lost) = (0, 0);
            for seed in 0..300 {
                let (mut properties, random) =
                    (Properties::open_under(&root), &mut fastrand::Rng::with_seed(seed));
                let whole = Vec::from_iter(values.keys().map(|name| properties.get(name)));
                match &mut properties.index {
                    Some(PropertyIndex::Trie(bytes)) if random.bool() => damage(bytes, random),
                    _ => properties.areas.iter_mut().for_each(|(_, it)| damage(it, random)),
                }
                for (name, whole) in values.keys().zip(whole) {
                    *if properties.get(name) == whole { &mut kept } else { &mut lost } += 1;
                }
            }
            assert!(kept > 100 && lost > 100, "{kept} kept, {lost} lost");
        }
    }
}
