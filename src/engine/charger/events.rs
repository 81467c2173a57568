//! What goes into the state machine, and what comes out.

use std::{fmt, time::Duration};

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Answer with [`Event::Reading`] before polling again.
    ReadBattery,
    Show(Scene),
    /// Always follows the [`Action::Show`] of the picture to come on with.
    ScreenOn,
    ScreenOff,
    State(BatteryState),
    Led(LedState),
    Charge(ChargeMode),
    /// The board's means of stopping the charge is no good.
    DisableChargeControl,
    /// From here on the device may sleep, for as long as `Charger::may_sleep` holds.
    Suspend,
    /// Like `PowerOff`, it implies a dark screen and LED, and is repeated if the machine runs on.
    Boot,
    PowerOff,
}

impl Action {
    /// The action's line in a timeline, if it has one.
    pub fn timeline(self, at: Duration) -> Option<impl fmt::Display> {
        let line = fmt::from_fn(move |f| write!(f, "{} {self}", at.as_millis()));
        let is_silent = matches!(
            self,
            Self::ReadBattery
                | Self::DisableChargeControl
                | Self::Show(Scene::Frame { index: None, .. })
        );
        (!is_silent).then_some(line)
    }

    pub fn is_final(self) -> bool {
        matches!(self, Self::Boot | Self::PowerOff)
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::ReadBattery => f.write_str("read battery"),
            Self::Show(Scene::Frame { index: Some(index), .. }) => write!(f, "frame {index}"),
            Self::Show(Scene::Frame { index: None, .. }) => f.write_str("no frame"),
            Self::Show(Scene::Special(picture)) => write!(f, "picture {}", picture.name()),
            Self::ScreenOn => f.write_str("screen on"),
            Self::ScreenOff => f.write_str("screen off"),
            Self::State(state) => write!(f, "state {}", state.name()),
            Self::Led(LedState::Off) => f.write_str("led off"),
            Self::Led(LedState::Charging) => f.write_str("led charging"),
            Self::Led(LedState::Full) => f.write_str("led full"),
            Self::Charge(ChargeMode::Unlimited) => f.write_str("charge free"),
            Self::Charge(ChargeMode::LimitedTo(_)) => f.write_str("charge limited"),
            Self::Charge(ChargeMode::StoppedAt(_)) => f.write_str("charge stopped"),
            Self::DisableChargeControl => f.write_str("give up the means"),
            Self::Suspend => f.write_str("suspend"),
            Self::Boot => f.write_str("boot"),
            Self::PowerOff => f.write_str("power-off"),
        }
    }
}
