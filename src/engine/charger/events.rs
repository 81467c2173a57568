//! What goes into the state machine, and what comes out.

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
    /// Stands for a long press, from a power button that cannot tell how long it is held.
    DoublePress,
    /// A key woke the device from suspend. The key's driver may never report that press.
    WokenByKey,
    /// The alarm that was set before shutdown is due.
    Alarm,
    /// The user has missed the showing, as when the first display comes late.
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

    /// As timelines and descriptions spell it.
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
        /// `None` where the theme has only layers and words to show.
        index: Option<usize>,
        /// How many frames this cycle has played before.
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
