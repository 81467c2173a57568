//! The open theme, and its earlier and later versions for undo and redo.

use std::{collections::VecDeque, mem, time::Duration};

use super::theme_folder::ThemeFolder;

const MAX_STEPS: usize = 500;
/// The versions share their unchanged files. This limits the others, because WebAssembly has at most 4 GB.
const MAX_OLD_BYTES: usize = 512 << 20;
/// Typing is one step until it pauses for this long.
const TYPING_PAUSE: Duration = Duration::from_secs(2);

pub struct History {
    pub current: ThemeFolder,
    /// Each earlier version, with the size of the files that the next version no longer has.
    earlier: VecDeque<(ThemeFolder, usize)>,
    later: Vec<ThemeFolder>,
    last_typed_at: Option<Duration>,
}

impl History {
    pub fn new(current: ThemeFolder) -> Self {
        Self { current, earlier: VecDeque::new(), later: Vec::new(), last_typed_at: None }
    }

    pub fn can_undo(&self) -> bool {
        !self.earlier.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.later.is_empty()
    }

    pub fn push(&mut self, folder: ThemeFolder) {
        self.later.clear();
        self.advance_to(folder);
    }

    pub fn push_typed(&mut self, folder: ThemeFolder, now: Duration) {
        if self.last_typed_at.is_some_and(|time| now < time + TYPING_PAUSE) {
            self.current = folder;
        } else {
            self.push(folder);
        }
        self.last_typed_at = Some(now);
    }

    pub fn undo(&mut self) {
        self.last_typed_at = None;
        if let Some((folder, _)) = self.earlier.pop_back() {
            self.later.push(mem::replace(&mut self.current, folder));
        }
    }

    pub fn redo(&mut self) {
        if let Some(folder) = self.later.pop() {
            self.advance_to(folder);
        }
    }

    fn advance_to(&mut self, folder: ThemeFolder) {
        self.last_typed_at = None;
        let previous = mem::replace(&mut self.current, folder);
        let old_bytes =
            previous.vfs.files_not_in(&self.current.vfs).map(|(_, contents)| contents.len()).sum();
        self.earlier.push_back((previous, old_bytes));
        while self.earlier.len() > MAX_STEPS
            || self.earlier.iter().map(|(_, bytes)| bytes).sum::<usize>() > MAX_OLD_BYTES
        {
            self.earlier.pop_front();
        }
    }
}
