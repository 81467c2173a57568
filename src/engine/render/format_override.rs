//! What a board says of its display's pixel format.

use super::pixel_format::PixelFormat;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FormatWish {
    /// As the driver states it.
    #[default]
    Stated,
    /// How the panel really reads memory, whatever the driver states.
    Forced(PixelFormat),
    Minui(MinuiFormat),
}

impl FormatWish {
    /// What to write to a display that is told no format.
    pub fn bytes(self) -> Option<PixelFormat> {
        match self {
            Self::Stated => None,
            Self::Forced(format) => Some(format),
            Self::Minui(minui) => Some(minui.written),
        }
    }
}

/// What Android's charger does for one value of `ro.minui.pixel_format`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MinuiFormat {
    pub written: PixelFormat,
    /// What it tells DRM. Where that belies what it writes, the board's driver reads it so.
    pub told: Option<PixelFormat>,
}

impl MinuiFormat {
    pub const NAMED: [(&str, Self); 6] = {
        use PixelFormat as Format;
        [
            ("RGBX_8888", Self { written: Format::ABGR8888, told: Some(Format::XBGR8888) }),
            ("ABGR_8888", Self { written: Format::ABGR8888, told: Some(Format::RGBA8888) }),
            ("BGRX_8888", Self { written: Format::ARGB8888, told: Some(Format::XRGB8888) }),
            ("BGRA_8888", Self { written: Format::ARGB8888, told: Some(Format::ARGB8888) }),
            ("ARGB_8888", Self { written: Format::ARGB8888, told: Some(Format::BGRA8888) }),
            ("RGBA_8888", Self { written: Format::BGRA8888, told: None }),
        ]
    };
}
