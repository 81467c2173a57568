//! Colour maps for `FB_VISUAL_DIRECTCOLOR` framebuffers, which pass each channel through a lookup table.
//!
//! The text console fills that table with its own palette, so a linear map must be loaded.

use super::ioctl::{self, ColourMap, FbBitfield, FbDriver, FbFixScreeninfo, FbVarScreeninfo};

pub struct ColourMaps {
    pub linear: ColourMap,
    /// The map to restore when the display is released.
    pub original: ColourMap,
}

impl ColourMaps {
    /// Returns `None` if the framebuffer needs no colour map.
    pub fn new(
        driver: &impl FbDriver,
        var: &FbVarScreeninfo,
        fix: &FbFixScreeninfo,
    ) -> Option<Self> {
        if fix.visual != ioctl::FB_VISUAL_DIRECTCOLOR {
            return None;
        }
        let linear = linear([var.red, var.green, var.blue])?;
        let mut original = linear.clone();
        let _ = driver.get_cmap(&mut original);
        Some(Self { linear, original })
    }
}

/// Returns a map that leaves every colour unchanged, or `None` if a channel has an impossible number of bits.
pub fn linear(channels: [FbBitfield; 3]) -> Option<ColourMap> {
    const MAX_BITS: u32 = 12;
    if channels.iter().any(|channel| !(1..=MAX_BITS).contains(&channel.length)) {
        return None;
    }
    let max_values = channels.map(|channel| (1_u32 << channel.length) - 1);
    let last_index = max_values.into_iter().max()?;
    let entry = |index: u32| max_values.map(|max| (index.min(max) * 0xffff / max) as u16);
    Some(ColourMap((0..=last_index).map(entry).collect()))
}
