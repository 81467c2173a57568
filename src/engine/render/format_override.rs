//! What a board says of its display's pixel format.

use super::pixel_format::PixelFormat;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FormatOverride {
    /// As the driver states it.
    #[default]
    None,
    /// How the panel really reads memory, whatever the driver states.
    Forced(PixelFormat),
    Minui(MinuiFormat),
}

impl FormatOverride {
    /// What to write to a display that is told no format.
    pub fn memory_format(self) -> Option<PixelFormat> {
        match self {
            Self::None => None,
            Self::Forced(format) => Some(format),
            Self::Minui(minui) => Some(minui.memory_format),
        }
    }
}

/// What Android's charger does for one value of `ro.minui.pixel_format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MinuiFormat {
    pub memory_format: PixelFormat,
    /// What it tells DRM. Where that belies what it writes, the board's driver reads it so.
    pub drm_format: Option<PixelFormat>,
}

impl MinuiFormat {
    pub const NAMED: [(&str, Self); 6] = {
        use PixelFormat as Format;
        [
            (
                "RGBX_8888",
                Self { memory_format: Format::ABGR8888, drm_format: Some(Format::XBGR8888) },
            ),
            (
                "ABGR_8888",
                Self { memory_format: Format::ABGR8888, drm_format: Some(Format::RGBA8888) },
            ),
            (
                "BGRX_8888",
                Self { memory_format: Format::ARGB8888, drm_format: Some(Format::XRGB8888) },
            ),
            (
                "BGRA_8888",
                Self { memory_format: Format::ARGB8888, drm_format: Some(Format::ARGB8888) },
            ),
            (
                "ARGB_8888",
                Self { memory_format: Format::ARGB8888, drm_format: Some(Format::BGRA8888) },
            ),
            ("RGBA_8888", Self { memory_format: Format::BGRA8888, drm_format: None }),
        ]
    };
}
