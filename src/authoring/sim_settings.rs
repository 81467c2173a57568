//! Those of the settings that bear on what a theme shows.

use crate::engine::{
    charger::Policy,
    geometry::Size,
    image::Alpha,
    render::{FormatWish, Framing, Rotation, Stage},
    supply_settings::Overrides,
    theme::Theme,
};

#[derive(Clone, Debug, Default)]
pub struct Setup {
    pub policy: Policy,
    pub supplies: Overrides,
    pub alpha: Alpha,
    pub rotation: Rotation,
    pub framing: Framing,
    pub pixel_format: FormatWish,
}

impl Setup {
    pub fn stage(&self, theme: Theme, panel: Size) -> Stage {
        Stage::new(theme, panel, self.rotation, self.framing)
    }
}
