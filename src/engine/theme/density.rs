//! Android's screen densities. An Android source tree keeps a theme in several sizes, in one folder for each
//! density, such as `xhdpi` or `320dpi`.

use std::path::{Path, PathBuf};

use crate::engine::{
    geometry::Size,
    paths,
    vfs::{EntryType, Vfs},
};

/// A screen density in dots per inch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Density(u32);

const BY_NAME: [(&str, Density); 7] = [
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
        let named = BY_NAME.iter().find(|(known, _)| *known == name);
        named
            .map(|(_, density)| *density)
            .or_else(|| name.strip_suffix("dpi")?.parse().ok().map(Self))
    }

    /// Returns the density folder in `parent` whose density is closest to this one.
    pub fn closest_folder(self, vfs: &dyn Vfs, parent: &Path) -> Option<PathBuf> {
        let folders = vfs.list(parent).into_iter().filter_map(|path| {
            let Self(dpi) = Self::from_name(paths::file_name(&path))?;
            if vfs.is_type(EntryType::Folder, &path) { Some((dpi, path)) } else { None }
        });
        folders.min_by_key(|(dpi, _)| (dpi.abs_diff(self.0), *dpi)).map(|(_, path)| path)
    }
}
