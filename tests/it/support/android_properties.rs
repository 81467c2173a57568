//! Creates the files of Android's system properties in a QEMU virtual machine (the guest).

use std::{cmp::Ordering, fs, path::Path};

use super::guest_config::GuestConfig;

/// The property area file that holds all the properties that a test sets with `android_properties`.
pub const PROPERTY_AREA_PATH: &str = "/dev/__properties__/u:object_r:default_prop:s0";
/// The virtual machine's init mounts devtmpfs on `/dev`, which would hide the property files. So the
/// initramfs has them in `/__properties__`, and this command copies them after the mount.
const INSTALL_COMMAND: &str = "cp -r /__properties__ /dev";

impl GuestConfig {
    /// Sets system properties, in the file layout of Android 7. `pairs` is a list of `name=value`.
    pub fn android_properties(self, pairs: &str) -> Self {
        self.file("property_contexts", "* u:object_r:default_prop:s0\n")
            .file(PROPERTY_AREA_PATH.trim_start_matches("/dev/"), property_area(pairs))
            .setup(INSTALL_COMMAND)
    }

    /// Copies the property files that a real Android init wrote. They are in `root/dev/__properties__`.
    pub fn copy_android_properties(mut self, root: &Path) -> Self {
        for entry in fs::read_dir(root.join("dev/__properties__")).unwrap() {
            let entry = entry.unwrap();
            let guest_path = format!("__properties__/{}", entry.file_name().display());
            self = self.copy_file(&guest_path, entry.path());
        }
        self.setup(INSTALL_COMMAND)
    }
}

/// Encodes a list of `name=value` pairs in the file format of bionic's `prop_area`.
pub fn property_area(pairs: &str) -> Vec<u8> {
    const HEADER_SIZE: usize = 128;
    const PROP_VALUE_MAX: usize = 92;
    let mut trie = PropertyTrie(vec![0; PropertyTrie::NODE_SIZE]);
    for pair in pairs.split_whitespace() {
        let (name, value) = pair.split_once('=').unwrap();
        let mut node = 0;
        for segment in name.split('.') {
            node = trie.find_or_add_child(node, segment);
        }
        // A `prop_info` consists of a serial number, the value and the name. The serial number's top byte
        // (bits 24 to 31) is the value's length.
        let serial = (value.len() as u32) << 24;
        let mut value_field = value.as_bytes().to_vec();
        value_field.resize(PROP_VALUE_MAX, 0);
        let prop_info = [&serial.to_le_bytes()[..], &value_field, name.as_bytes()].concat();
        trie.append(node + PropertyTrie::PROP, &prop_info);
    }
    let mut header = [0; HEADER_SIZE];
    header[8..12].copy_from_slice(b"PROP");
    [&header[..], &trie.0].concat()
}

/// The data of a property area: a trie with one level for each dot-separated segment of a property name.
/// The children of a node form a binary search tree.
struct PropertyTrie(Vec<u8>);

impl PropertyTrie {
    // The byte offsets of the fields from the start of a trie node (bionic's `prop_bt`). The name's length is
    // at offset 0.
    const PROP: usize = 4;
    const LEFT: usize = 8;
    const RIGHT: usize = 12;
    const CHILDREN: usize = 16;
    /// The size of a trie node in bytes, without the name that follows it.
    const NODE_SIZE: usize = 20;

    fn read_u32(&self, offset: usize) -> usize {
        u32::from_le_bytes(self.0[offset..offset + 4].try_into().unwrap()) as usize
    }

    /// Appends `bytes` with a NUL terminator, and stores their offset in the 32-bit field at offset `link`.
    /// Both offsets count from the start of the trie's data.
    fn append(&mut self, link: usize, bytes: &[u8]) {
        let offset = self.0.len();
        self.0[link..link + 4].copy_from_slice(&(offset as u32).to_le_bytes());
        self.0.extend(bytes);
        self.0.resize((self.0.len() + 1).next_multiple_of(4), 0);
    }

    /// Returns the offset in the trie's data of the child of `parent` that is named `segment`. The child is
    /// added if it is missing.
    fn find_or_add_child(&mut self, parent: usize, segment: &str) -> usize {
        let segment = segment.as_bytes();
        let mut link = parent + Self::CHILDREN;
        loop {
            if self.read_u32(link) == 0 {
                let length = (segment.len() as u32).to_le_bytes();
                self.append(link, &[&length[..], &[0; Self::NODE_SIZE - 4], segment].concat());
            }
            let node = self.read_u32(link);
            let node_name = &self.0[node + Self::NODE_SIZE..][..self.read_u32(node)];
            link = match (segment.len(), segment).cmp(&(node_name.len(), node_name)) {
                Ordering::Less => node + Self::LEFT,
                Ordering::Greater => node + Self::RIGHT,
                Ordering::Equal => return node,
            };
        }
    }
}
