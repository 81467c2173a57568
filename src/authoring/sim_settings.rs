//! The settings of a simulated device. These are the settings that affect what a theme shows.

use crate::engine::{
    charger::Policy,
    geometry::Size,
    image::AlphaMode,
    render::{CacheOptions, FormatOverride, Renderer, Rotation, ViewportSettings},
    supply_settings::SupplySettings,
    text::SystemFonts,
    theme::Theme,
};

#[derive(Clone, Debug, Default)]
pub struct SimSettings {
    pub policy: Policy,
    pub supplies: SupplySettings,
    pub alpha: AlphaMode,
    pub rotation: Rotation,
    pub viewport: ViewportSettings,
    pub pixel_format: FormatOverride,
    pub system_fonts: SystemFonts,
    pub cache: CacheOptions,
}

impl SimSettings {
    pub fn renderer(&self, theme: Theme, panel: Size) -> Renderer {
        let mut renderer = Renderer::without_screen(theme, self.viewport)
            .with_system_fonts(self.system_fonts.clone());
        renderer.set_cache_options(self.cache);
        renderer.set_screen(panel, self.rotation);
        renderer
    }
}
