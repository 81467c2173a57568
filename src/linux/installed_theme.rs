//! Finds the theme that is installed on the device, which is the one that its stock charger would play.

use std::path::Path;

use super::{denial_cache, sysfs};
use crate::{
    engine::{
        paths,
        theme::{DEFAULT_SCREEN, ThemeSource, without_animation_txt},
    },
    host::disk,
};

const OFFCHARGE_THEME: &str = "etc/offcharge/theme";
const VENDOR: &str = "vendor/etc/res";
const PRODUCT: &str = "product/etc/res";
const RAMDISK: &str = "res";
/// Android 12 and later keep the default images here instead of in `RAMDISK`.
const SYSTEM: &str = "system/etc/res";

/// Android's resource folders, in the order in which they are searched.
struct SearchOrder {
    for_animation_txt: [&'static str; 4],
    for_frames: [&'static str; 4],
}

const SYSTEM_CHARGER_ORDER: SearchOrder = SearchOrder {
    for_animation_txt: [PRODUCT, RAMDISK, VENDOR, SYSTEM],
    for_frames: [SYSTEM, RAMDISK, PRODUCT, VENDOR],
};
const DEFAULT_ORDER: SearchOrder = SearchOrder {
    for_animation_txt: [VENDOR, PRODUCT, RAMDISK, SYSTEM],
    for_frames: [VENDOR, PRODUCT, RAMDISK, SYSTEM],
};

impl ThemeSource {
    /// Returns the installed theme, or the built-in theme if none is installed.
    pub fn installed() -> Self {
        let program = std::env::args_os().next().unwrap_or_default();
        find("/".as_ref(), program.as_ref()).unwrap_or_else(Self::builtin)
    }
}

/// Android's system charger and vendor charger search in different orders. `program` is the path of this
/// program, and shows which of the two it has replaced.
fn find(root: &Path, program: &Path) -> Option<ThemeSource> {
    let is_named_charger = paths::file_name(program).contains("charger");
    let is_system_charger =
        program.starts_with("/system/bin") || (is_named_charger && !program.starts_with("/vendor"));
    let order = if is_system_charger { SYSTEM_CHARGER_ORDER } else { DEFAULT_ORDER };

    if let Ok(source) =
        ThemeSource::discover(disk::vfs(), Some(&root.join(OFFCHARGE_THEME)), DEFAULT_SCREEN)
        && (source.animation_txt.is_some() || without_animation_txt::has_frames(&source))
    {
        return Some(source);
    }
    // Every Android build has default frames, so an `animation.txt` in any folder takes priority over frames.
    for folder in order.for_animation_txt {
        let mut source = ThemeSource::from_android_res(disk::vfs(), &root.join(folder));
        if has_accessible_animation_txt(&source) {
            add_default_image_folders(&mut source, root);
            return Some(source);
        }
    }
    for folder in order.for_frames {
        let source = ThemeSource::from_android_res(disk::vfs(), &root.join(folder));
        if source.animation_txt.is_none() && without_animation_txt::has_frames(&source) {
            return Some(source);
        }
    }
    None
}

fn add_default_image_folders(source: &mut ThemeSource, root: &Path) {
    for folder in [SYSTEM, RAMDISK] {
        let images = root.join(folder).join("images");
        if !source.image_folders.contains(&images) {
            source.image_folders.push(images);
        }
    }
}

/// Android's SELinux policy does not let the vendor charger read the system's files.
fn has_accessible_animation_txt(source: &ThemeSource) -> bool {
    let Some(path) = &source.animation_txt else { return false };
    !sysfs::open_read(path).is_err_and(|error| denial_cache::is_denial(&error))
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    const SYSTEM_CHARGER: &str = "/system/bin/charger";
    const VENDOR_CHARGER: &str = "/vendor/bin/offcharge";

    /// Creates a root folder with the empty `files`. In a path, `/A` is short for
    /// `/values/charger/animation.txt`, and `/S` for the multi-frame PNG strip `/charger/battery_scale.png`.
    fn fake_root(files: &str) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for file in files.split_whitespace() {
            let file = file
                .replace("/A", "/values/charger/animation.txt")
                .replace("/S", "/charger/battery_scale.png");
            fs::create_dir_all(paths::parent(&root.path().join(&file))).unwrap();
            fs::write(root.path().join(file), "").unwrap();
        }
        root
    }

    #[test]
    fn the_search_finds_the_same_theme_as_the_stock_charger() {
        let cases = [
            ("/charger", "res/images/S", RAMDISK),
            ("/charger", "res/A res/images/S", RAMDISK),
            (SYSTEM_CHARGER, "product/etc/res/A res/A", PRODUCT),
            (SYSTEM_CHARGER, "product/etc/res/A vendor/etc/res/A", PRODUCT),
            ("/system/bin/offcharge", "product/etc/res/A vendor/etc/res/A", PRODUCT),
            ("/sbin/kpoc_charger", "res/A vendor/etc/res/A", RAMDISK),
            (SYSTEM_CHARGER, "res/A vendor/etc/res/A product/etc/res/images/S", RAMDISK),
            (
                SYSTEM_CHARGER,
                "res/images/S product/etc/res/images/S vendor/etc/res/images/default/S",
                RAMDISK,
            ),
            (SYSTEM_CHARGER, "res/images/S system/etc/res/images/S", SYSTEM),
            (SYSTEM_CHARGER, "vendor/etc/res/A system/etc/res/images/S", VENDOR),
            (SYSTEM_CHARGER, "etc/offcharge/theme/S product/etc/res/A", OFFCHARGE_THEME),
            (VENDOR_CHARGER, "vendor/etc/res/A product/etc/res/A", VENDOR),
            ("/vendor/bin/charger", "vendor/etc/res/A res/A", VENDOR),
            (VENDOR_CHARGER, "vendor/etc/res/images/default/S system/etc/res/images/S", VENDOR),
            ("offcharge", "vendor/etc/res/images/default/S product/etc/res/A", PRODUCT),
        ];
        for (program, files, expected) in cases {
            let root = fake_root(files);
            let found = find(root.path(), program.as_ref()).unwrap();
            assert_eq!(found.root, root.path().join(expected), "{program} with {files}");
        }
        assert!(find(fake_root("res/images/font.png").path(), SYSTEM_CHARGER.as_ref()).is_none());
    }

    #[test]
    fn each_missing_image_falls_back_to_the_system_image() {
        let root = fake_root(
            "res/A res/images/a.png system/etc/res/images/a.png system/etc/res/images/b.png",
        );
        let source = find(root.path(), SYSTEM_CHARGER.as_ref()).unwrap();
        assert_eq!(source.find("a.png").unwrap().path(), root.path().join("res/images/a.png"));
        assert_eq!(
            source.find("b.png").unwrap().path(),
            root.path().join("system/etc/res/images/b.png")
        );
    }
}
