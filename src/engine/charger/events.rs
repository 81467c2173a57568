//! The inputs (events) and the outputs (actions and hardware state) of the charger's state machine.

use super::{BatteryState, ChargeMode, Reading, ThemeVars};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Power,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Reading(Reading),
    Press(Key),
    Release(Key),
    /// Counts as a long press. It is used for power buttons that cannot report how long they are held.
    DoublePress,
    /// A key woke the device from suspend. The key's driver may never report that press.
    WokenByKey,
    /// The alarm that was set before shutdown is due.
    Alarm,
    /// The user could not see the animation, for example because the first display appeared late.
    RestartAnimation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpecialPicture {
    Fail,
    Low,
    Hot,
    Shutdown,
}

impl SpecialPicture {
    pub const ALL: [Self; 4] = [Self::Fail, Self::Low, Self::Hot, Self::Shutdown];

    /// Returns the name that is used in timelines and in `animation.txt`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fail => "fail",
            Self::Low => "low",
            Self::Hot => "hot",
            Self::Shutdown => "shutdown",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scene {
    Frame {
        /// The frame's index in the playlist, or `None` if the theme has only layers and text to show.
        index: Option<usize>,
        /// The number of frames that were played before this one in the current cycle.
        step: u32,
        vars: ThemeVars,
    },
    Special(SpecialPicture),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LedState {
    #[default]
    Off,
    Charging,
    Full,
}

/// The state that the hardware must follow. The timeline is derived from it too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs {
    /// `None` means that the screen is off.
    pub scene: Option<Scene>,
    /// Changes each time a scene starts, even if the same scene was shown before.
    pub scene_serial: u32,
    /// `None` until the first reading.
    pub battery_state: Option<BatteryState>,
    pub led: LedState,
    pub charge_mode: ChargeMode,
}

/// Something that the caller of `Charger::poll` must do once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Answer with [`Event::Reading`] before polling again.
    ReadBattery,
    /// The active charge control does not work, so switch to the next one.
    DisableChargeControl,
    /// Like `PowerOff`, this is requested again later if the machine keeps running.
    Boot,
    PowerOff,
}
