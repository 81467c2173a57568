//! Where the files of an export go, and the makefile that installs them in a ROM.

pub const MAKEFILE: &str = "charger.mk";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FolderLayout {
    /// `animation.txt` is beside the folder `images`.
    Theme,
    /// The files are as in Android's resource folder, such as `/vendor/etc/res`.
    Device,
}

impl FolderLayout {
    pub fn animation_txt_folder(self) -> &'static str {
        match self {
            Self::Theme => "",
            Self::Device => "values/charger/",
        }
    }
}

pub fn makefile<'a>(files: impl Iterator<Item = &'a String>) -> String {
    let files = String::from_iter(files.map(|file| format!(" \\\n    {file}")));
    format!(
        r"# Installs this theme for Android's charger. Add this line to your device's makefile:
#     $(call inherit-product, PATH_OF_THIS_FOLDER/{MAKEFILE})
# Remove the ROM's own charger theme from PRODUCT_PACKAGES, or both install the same files.

charger_theme_folder := $(dir $(lastword $(MAKEFILE_LIST)))
charger_theme_files :={files}

# The system's charger reads /product/etc/res, and the vendor's reads /vendor/etc/res. Keep the one that you use.
charger_theme_targets := $(TARGET_COPY_OUT_PRODUCT)/etc/res $(TARGET_COPY_OUT_VENDOR)/etc/res

PRODUCT_COPY_FILES += $(foreach target,$(charger_theme_targets), \
    $(foreach file,$(charger_theme_files),$(charger_theme_folder)$(file):$(target)/$(file)))
"
    )
}
