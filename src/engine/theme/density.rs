//! Android's screen densities. An Android source tree keeps a theme in several sizes, in one folder for each
//! density, such as `xhdpi`.

use std::path::{Path, PathBuf};

use crate::engine::{
    geometry::Size,
    vfs::{EntryType, Vfs},
};

/// A screen density in dots per inch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Density(u32);

pub const BY_NAME: [(&str, Density); 7] = [
    ("ldpi", Density(120)),
    ("mdpi", Density(160)),
    ("tvdpi", Density(213)),
    ("hdpi", Density(240)),
    ("xhdpi", Density(320)),
    ("xxhdpi", Density(480)),
    ("xxxhdpi", Density(640)),
];

impl Density {
    /// Estimates the density, because a panel does not report it. Nearly all phones are 360 dp (Android's
    /// density-independent pixels) wide, and there are 160 dp to an inch.
    pub fn for_screen(screen: Size) -> Self {
        Self(screen.shorter_side().saturating_mul(160) / 360)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        BY_NAME.iter().find(|(known, _)| *known == name).map(|(_, density)| *density)
    }

    /// Returns the density folder in `parent` whose density is closest to this one.
    pub fn closest_folder(self, vfs: &dyn Vfs, parent: &Path) -> Option<PathBuf> {
        let exists = |name| vfs.is_type(EntryType::Folder, &parent.join(name));
        let present = BY_NAME.iter().filter(|(name, _)| exists(name));
        let (name, _) = present.min_by_key(|(_, density)| density.0.abs_diff(self.0))?;
        Some(parent.join(name))
    }
}
