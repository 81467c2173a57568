//! The state of the screen: off, playing the animation, or showing one unchanging image.

use std::num::NonZeroU32;

use super::{Scene, playback::CyclePosition};

#[derive(Clone, Copy, Debug)]
pub(super) enum ScreenState {
    /// The screen is off at startup until the fuel gauge reports a level, or the wait times out.
    WaitingForFuelGauge,
    Off,
    Playing {
        position: CyclePosition,
        /// The remaining passes (cycles) of the animation, including the current one. `None` means endless.
        cycles_left: Option<NonZeroU32>,
    },
    Still(Scene),
}

impl ScreenState {
    pub fn scene(self) -> Option<Scene> {
        match self {
            Self::WaitingForFuelGauge | Self::Off => None,
            Self::Playing { position, .. } => Some(position.scene()),
            Self::Still(scene) => Some(scene),
        }
    }
}
