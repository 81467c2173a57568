//! Android's property files, for a guest.

use std::{cmp::Ordering, fs, path::Path};

use super::guest_config::Plan;

/// The one area of a guest whose properties are made up.
pub const AREA: &str = "/dev/__properties__/u:object_r:default_prop:s0";
/// The guest mounts its `/dev` over whatever its image has there.
const INSTALL: &str = "cp -r /__properties__ /dev";

impl Plan {
    /// With `name=value` pairs, kept as Android 7 keeps them.
    pub fn properties(self, pairs: &str) -> Self {
        self.file("property_contexts", "* u:object_r:default_prop:s0\n")
            .file(AREA.trim_start_matches("/dev/"), area(pairs))
            .before(INSTALL)
    }

    /// With the files that a real init wrote below `root`.
    pub fn properties_of(self, root: &Path) -> Self {
        let files = fs::read_dir(root.join("dev/__properties__")).unwrap().map(Result::unwrap);
        let add = |plan: Self, file: fs::DirEntry| {
            plan.copy(&format!("__properties__/{}", file.file_name().display()), file.path())
        };
        files.fold(self, add).before(INSTALL)
    }
}

pub fn area(pairs: &str) -> Vec<u8> {
    let mut tree = Tree(vec![0; Tree::NODE]);
    for (name, value) in pairs.split_whitespace().map(|pair| pair.split_once('=').unwrap()) {
        let node = name.split('.').fold(0, |parent, part| tree.child(parent, part));
        let mut entry = ((value.len() as u32) << 24).to_le_bytes().to_vec();
        entry.extend(value.bytes().chain([0; 92]).take(92).chain(name.bytes()));
        tree.append(node + Tree::VALUE, &entry);
    }
    let mut header = [0; 128];
    header[8..12].copy_from_slice(b"PROP");
    [&header[..], &tree.0].concat()
}

struct Tree(Vec<u8>);

impl Tree {
    const VALUE: usize = 4;
    const BEFORE: usize = 8;
    const AFTER: usize = 12;
    const CHILDREN: usize = 16;
    const NODE: usize = 20;

    fn word(&self, at: usize) -> usize {
        u32::from_le_bytes(self.0[at..at + 4].try_into().unwrap()) as usize
    }

    /// Makes the word at `link` point to it.
    fn append(&mut self, link: usize, bytes: &[u8]) {
        let offset = self.0.len();
        self.0[link..link + 4].copy_from_slice(&(offset as u32).to_le_bytes());
        self.0.extend(bytes);
        self.0.resize((self.0.len() + 1).next_multiple_of(4), 0);
    }

    fn child(&mut self, parent: usize, part: &str) -> usize {
        let mut link = parent + Self::CHILDREN;
        loop {
            if self.word(link) == 0 {
                let length = (part.len() as u32).to_le_bytes();
                self.append(link, &[&length[..], &[0; Self::NODE - 4], part.as_bytes()].concat());
            }
            let node = self.word(link);
            let other = &self.0[node + Self::NODE..][..self.word(node)];
            link = match (part.len(), part.as_bytes()).cmp(&(other.len(), other)) {
                Ordering::Less => node + Self::BEFORE,
                Ordering::Greater => node + Self::AFTER,
                Ordering::Equal => return node,
            };
        }
    }
}
