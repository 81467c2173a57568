//! Android's densities, by which a source tree keeps one theme in several sizes.

use std::path::{Path, PathBuf};

use crate::engine::{
    geometry::Size,
    vfs::{EntryType, Vfs},
};

/// In dots per inch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Density(u32);

pub const NAMED: [(&str, Density); 7] = [
    ("ldpi", Density(120)),
    ("mdpi", Density(160)),
    ("tvdpi", Density(213)),
    ("hdpi", Density(240)),
    ("xhdpi", Density(320)),
    ("xxhdpi", Density(480)),
    ("xxxhdpi", Density(640)),
];

impl Density {
    /// A panel does not tell its own. Nearly all phones are 360 of Android's units wide, at 160 to an inch.
    pub fn for_screen(screen: Size) -> Self {
        Self(screen.shorter_side().saturating_mul(160) / 360)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        NAMED.iter().find(|(known, _)| *known == name).map(|(_, density)| *density)
    }

    /// Of the density folders in `parent`, the nearest to this.
    pub fn closest_folder(self, files: &dyn Vfs, parent: &Path) -> Option<PathBuf> {
        let is_there = |name| files.is_type(EntryType::Folder, &parent.join(name));
        let present = NAMED.iter().filter(|(name, _)| is_there(name));
        let (name, _) = present.min_by_key(|(_, density)| density.0.abs_diff(self.0))?;
        Some(parent.join(name))
    }
}
