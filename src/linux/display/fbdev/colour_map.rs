//! A DIRECTCOLOR framebuffer looks each channel up in a map, which the console fills with its palette.

use super::ioctl::{self, ColourMap, FbBitfield, FbDriver, FbFixScreeninfo, FbVarScreeninfo};

pub struct ColourMaps {
    pub linear: ColourMap,
    pub found: ColourMap,
}

impl ColourMaps {
    /// `None` for a framebuffer that needs no map.
    pub fn of(
        driver: &impl FbDriver,
        variable: &FbVarScreeninfo,
        fixed: &FbFixScreeninfo,
    ) -> Option<Self> {
        if fixed.visual != ioctl::FB_VISUAL_DIRECTCOLOR {
            return None;
        }
        let linear = linear(variable.colours)?;
        let mut found = linear.clone();
        let _ = driver.get_colours(&mut found);
        Some(Self { linear, found })
    }
}

/// Shows each value as it is. `None` for channels that no colour map has.
pub fn linear(channels: [FbBitfield; 3]) -> Option<ColourMap> {
    const MOST_BITS: u32 = 12;
    if channels.iter().any(|channel| !(1..=MOST_BITS).contains(&channel.length)) {
        return None;
    }
    let tops = channels.map(|channel| (1_u32 << channel.length) - 1);
    let entry = |value: u32| tops.map(|top| (value.min(top) * 0xffff / top) as u16);
    Some(ColourMap((0..=tops.into_iter().max()?).map(entry).collect()))
}
