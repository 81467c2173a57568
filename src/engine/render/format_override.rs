//! Overrides the pixel format that the display driver reports, from a setting or an Android property.

use super::pixel_format::PixelFormat;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FormatOverride {
    /// Uses the format that the driver reports.
    #[default]
    None,
    /// Uses this format, for a driver that reports a different format from the one that the panel reads.
    Forced(PixelFormat),
    /// Uses the same format as minui, the graphics library of Android's charger.
    Minui(MinuiFormat),
}

impl FormatOverride {
    /// Returns the format in which to write pixels, or `None` to use the driver's. This is for displays such
    /// as fbdev, to which the program declares no pixel format.
    pub fn memory_format(self) -> Option<PixelFormat> {
        match self {
            Self::None => None,
            Self::Forced(format) => Some(format),
            Self::Minui(minui) => Some(minui.memory_format),
        }
    }
}

/// The pixel formats that Android's charger uses for one value of the property `ro.minui.pixel_format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MinuiFormat {
    /// The format in which Android's charger writes pixels.
    pub memory_format: PixelFormat,
    /// The format that Android's charger declares to DRM. Where this contradicts `memory_format`, the
    /// device's driver really reads the buffer as `memory_format`.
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
