//! What the screen is doing.

use std::num::NonZeroU32;

use super::{Scene, playback::CyclePosition};

#[derive(Clone, Copy, Debug)]
pub(super) enum ScreenState {
    /// Dark, while the gauge has its first seconds to answer.
    WaitingForGauge,
    Off,
    /// `cycles_left` counts the present cycle.
    Playing {
        cycle: CyclePosition,
        cycles_left: Option<NonZeroU32>,
    },
    Still(Scene),
}

impl ScreenState {
    pub fn scene(self) -> Option<Scene> {
        match self {
            Self::WaitingForGauge | Self::Off => None,
            Self::Playing { cycle, .. } => Some(cycle.scene()),
            Self::Still(scene) => Some(scene),
        }
    }
}
