//! The theme that a device has installed: the one that its own charger would play.

use std::path::Path;

use super::{denial_cache, sysfs};
use crate::{
    engine::{
        paths,
        theme::{DEFAULT_SCREEN, ThemeSource, legacy},
    },
    host::disk,
};

const OURS: &str = "etc/offcharge/theme";
const VENDOR: &str = "vendor/etc/res";
const PRODUCT: &str = "product/etc/res";
const RAMDISK: &str = "res";
/// From Android 12 on, the default pictures are here, and no longer in `RAMDISK`.
const SYSTEM: &str = "system/etc/res";

/// Android's resource folders, in the order in which they are searched.
struct Search {
    for_description: [&'static str; 4],
    for_frames: [&'static str; 4],
}

const OF_SYSTEMS_CHARGER: Search = Search {
    for_description: [PRODUCT, RAMDISK, VENDOR, SYSTEM],
    for_frames: [SYSTEM, RAMDISK, PRODUCT, VENDOR],
};
const OF_OTHERS: Search = Search {
    for_description: [VENDOR, PRODUCT, RAMDISK, SYSTEM],
    for_frames: [VENDOR, PRODUCT, RAMDISK, SYSTEM],
};

impl ThemeSource {
    /// The built-in theme, if there is no other.
    pub fn installed() -> Self {
        let program = std::env::args_os().next().unwrap_or_default();
        find("/".as_ref(), program.as_ref()).unwrap_or_else(Self::builtin)
    }
}

/// The system's charger and the vendor's look in different places. `program` tells whose place we took.
fn find(root: &Path, program: &Path) -> Option<ThemeSource> {
    let is_named_charger = paths::file_name(program).contains("charger");
    let is_systems =
        program.starts_with("/system/bin") || (is_named_charger && !program.starts_with("/vendor"));
    let search = if is_systems { OF_SYSTEMS_CHARGER } else { OF_OTHERS };
    let at = |place: &str| ThemeSource::from_android_res(disk::vfs(), &root.join(place));

    let ours = || {
        let source =
            ThemeSource::discover(disk::vfs(), Some(&root.join(OURS)), DEFAULT_SCREEN).ok()?;
        (source.animation_txt.is_some() || legacy::has_frames(&source)).then_some(source)
    };
    // Every build has some default frames, so a description anywhere comes before them.
    let described = || {
        let mut folder = search.for_description.into_iter().map(at).find(has_open_description)?;
        let defaults = [SYSTEM, RAMDISK].map(|place| root.join(place).join("images"));
        let is_new = |images: &_| !folder.image_folders.contains(images);
        folder.image_folders.extend(Vec::from_iter(defaults.into_iter().filter(is_new)));
        Some(folder)
    };
    let frames = || {
        let folders = search.for_frames.into_iter().map(at);
        folders.filter(|folder| folder.animation_txt.is_none()).find(legacy::has_frames)
    };
    ours().or_else(described).or_else(frames)
}

/// The policy closes the system's files to the vendor's charger.
fn has_open_description(folder: &ThemeSource) -> bool {
    let is_closed = |file| sysfs::open_read(file).is_err_and(|it| denial_cache::is_denial(&it));
    folder.animation_txt.as_deref().is_some_and(|file| !is_closed(file))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const SYSTEMS: &str = "/system/bin/charger";
    const VENDORS: &str = "/vendor/bin/offcharge";

    /// Each of `files` is a folder, and `D` for a description or `S` for a strip.
    fn device(files: &str) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for file in files.split_whitespace() {
            let file = file
                .replace("/D", "/values/charger/animation.txt")
                .replace("/S", "/charger/battery_scale.png");
            fs::create_dir_all(paths::parent(&root.path().join(&file))).unwrap();
            fs::write(root.path().join(file), "").unwrap();
        }
        root
    }

    #[test]
    fn it_is_the_theme_that_the_stock_charger_would_find() {
        let cases = [
            ("/charger", "res/images/S", RAMDISK),
            ("/charger", "res/D res/images/S", RAMDISK),
            (SYSTEMS, "product/etc/res/D res/D", PRODUCT),
            (SYSTEMS, "product/etc/res/D vendor/etc/res/D", PRODUCT),
            ("/system/bin/offcharge", "product/etc/res/D vendor/etc/res/D", PRODUCT),
            ("/sbin/kpoc_charger", "res/D vendor/etc/res/D", RAMDISK),
            (SYSTEMS, "res/D vendor/etc/res/D product/etc/res/images/S", RAMDISK),
            (
                SYSTEMS,
                "res/images/S product/etc/res/images/S vendor/etc/res/images/default/S",
                RAMDISK,
            ),
            (SYSTEMS, "res/images/S system/etc/res/images/S", SYSTEM),
            (SYSTEMS, "vendor/etc/res/D system/etc/res/images/S", VENDOR),
            (SYSTEMS, "etc/offcharge/theme/S product/etc/res/D", OURS),
            (VENDORS, "vendor/etc/res/D product/etc/res/D", VENDOR),
            ("/vendor/bin/charger", "vendor/etc/res/D res/D", VENDOR),
            (VENDORS, "vendor/etc/res/images/default/S system/etc/res/images/S", VENDOR),
            ("offcharge", "vendor/etc/res/images/default/S product/etc/res/D", PRODUCT),
        ];
        for (program, files, expected) in cases {
            let root = device(files);
            let found = find(root.path(), program.as_ref()).unwrap();
            assert_eq!(found.root, root.path().join(expected), "{program} with {files}");
        }
        assert!(find(device("res/images/font.png").path(), SYSTEMS.as_ref()).is_none());
    }

    #[test]
    fn pictures_fall_back_on_the_systems_one_by_one() {
        let root = device(
            "res/D res/images/a.png system/etc/res/images/a.png system/etc/res/images/b.png",
        );
        let folder = find(root.path(), SYSTEMS.as_ref()).unwrap();
        assert_eq!(folder.find("a.png").unwrap().path(), root.path().join("res/images/a.png"));
        assert_eq!(
            folder.find("b.png").unwrap().path(),
            root.path().join("system/etc/res/images/b.png")
        );
    }
}
