//! Builds the unpacked images of an Android system in the folder `root` of a test, and takes snapshots of them.

use std::{
    collections::BTreeMap,
    fs::{self, Permissions},
    os::unix::fs::{MetadataExt, PermissionsExt, chown},
    path::Path,
};

use rustix::fs::{XattrFlags, lgetxattr, lsetxattr};

use super::test_dir::TestDir;

pub const LPM: &str = "/system/bin/lpm";
pub const LPM_SCRIPT: &str = "on charger\n    class_start sec-charger\n\n\
    service lpm /system/bin/lpm\n    class sec-charger\n    critical\n";
pub const HEALTH: &str = "/vendor/bin/hw/health-service";
pub const HEALTH_SCRIPT_PATH: &str = "/vendor/etc/init/health.rc";
pub const HEALTH_SCRIPT: &str = "service health /vendor/bin/hw/health-service\r\n    class hal\r\n\
    #service old /vendor/bin/hw/health-service --charger\r\n\
    service  vendor.charger\t/vendor/bin/hw/health-service --charger # comment\r\n\
    \x20   class charger\r\n    seclabel u:r:charger_vendor:s0";
/// Installs the file `program`, which every tree has beside `root`.
pub const INSTALL: &str = "install --root root --program program";
pub const UNINSTALL: &str = "uninstall --root root";
pub const AARCH64: u8 = 183;

/// Returns a 64-bit ELF header without segments, followed by `text`.
pub fn elf(machine: u8, text: &str) -> Vec<u8> {
    let mut header = [0; 64];
    header[..6].copy_from_slice(b"\x7fELF\x02\x01");
    header[18] = machine;
    [&header, text.as_bytes()].concat()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attributes {
    pub owner: (u32, u32),
    pub mode: u32,
    pub label: String,
}

/// The attributes and the contents of every entry, by its path on the device.
pub type Snapshot = BTreeMap<String, (Attributes, String)>;

impl TestDir {
    pub fn with_android() -> Self {
        let dir = Self::new();
        dir.write("program", elf(AARCH64, "offcharge"));
        dir.write("root/system/build.prop", "");
        dir.write("root/system/etc/hosts", "");
        dir
    }

    /// Creates a system whose charger has a program of its own.
    pub fn with_lpm() -> Self {
        let dir = Self::with_android();
        dir.write("root/system/etc/init/lpm.rc", LPM_SCRIPT);
        dir.write_program(LPM);
        dir
    }

    /// Creates a system whose health HAL is also its charger.
    pub fn with_health_hal() -> Self {
        let dir = Self::with_android();
        dir.write(&format!("root{HEALTH_SCRIPT_PATH}"), HEALTH_SCRIPT);
        dir.write_program(HEALTH);
        dir
    }

    pub fn write_program(&self, path: &str) {
        let name = format!("root{path}");
        self.write(&name, elf(AARCH64, path));
        fs::set_permissions(self.path(&name), Permissions::from_mode(0o750)).unwrap();
    }

    /// Gives every file and folder an owner and a label of its own. This needs root.
    pub fn label_tree(&self) {
        for (index, path) in (1000..).zip(self.snapshot().keys()) {
            let host_path = self.path(&format!("root{path}"));
            if !host_path.is_symlink() {
                chown(host_path, Some(index), Some(index + 1000)).unwrap();
                self.set_label(path, &format!("type{index}"));
            }
        }
    }

    pub fn set_label(&self, path: &str, selinux_type: &str) {
        let label = format!("u:object_r:{selinux_type}:s0\0");
        let path = self.path(&format!("root{path}"));
        lsetxattr(path, "security.selinux", label.as_bytes(), XattrFlags::empty()).unwrap();
    }

    pub fn read_text(&self, path: &str) -> String {
        String::from_utf8_lossy(&self.read(&format!("root{path}"))).into()
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut snapshot = Snapshot::new();
        add_entries(&self.path("root"), "", &mut snapshot);
        snapshot
    }

    /// Returns the paths that have been added, changed or removed since `before`.
    pub fn changed_paths(&self, before: &Snapshot) -> Vec<String> {
        let after = self.snapshot();
        let mut paths = Vec::from_iter(before.keys().chain(after.keys()).cloned());
        paths.retain(|path| before.get(path) != after.get(path));
        paths.sort();
        paths.dedup();
        paths
    }

    #[track_caller]
    pub fn assert_unchanged(&self, before: &Snapshot) {
        assert_eq!(self.changed_paths(before), [""; 0]);
    }
}

fn add_entries(folder: &Path, device_folder: &str, snapshot: &mut Snapshot) {
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (path, metadata) = (entry.path(), entry.metadata().unwrap());
        let device_path = format!("{device_folder}/{}", entry.file_name().display());
        let mut contents = String::new();
        if metadata.is_dir() {
            add_entries(&path, &device_path, snapshot);
        } else if metadata.is_symlink() {
            contents = fs::read_link(&path).unwrap().display().to_string();
        } else if metadata.is_file() {
            contents = fs::read(&path).unwrap().escape_ascii().to_string();
        }
        let mut label = [0; 256];
        let length = lgetxattr(&path, "security.selinux", &mut label).unwrap_or(0);
        let attributes = Attributes {
            owner: (metadata.uid(), metadata.gid()),
            mode: metadata.mode(),
            label: label[..length].escape_ascii().to_string(),
        };
        snapshot.insert(device_path, (attributes, contents));
    }
}
