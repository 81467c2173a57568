//! The state of the screen: off, playing the animation, or showing a still scene.

use std::num::NonZeroU32;

use super::{Scene, playback::CyclePosition};

#[derive(Clone, Copy, Debug)]
pub(super) enum ScreenState {
    /// The screen is off at startup until the fuel gauge reports a level, or the wait times out.
    WaitingForFuelGauge,
    Off,
    Playing {
        position: CyclePosition,
        /// The count includes the current cycle. `None` means that the animation never ends.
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
