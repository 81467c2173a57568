//! The inputs (events) and the outputs (actions and hardware state) of the charger's state machine.

use std::fmt;

use super::{BatteryState, ChargeMode, Reading, SpecialPicture, ThemeVars};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Power,
    Back,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Reading(Reading),
    /// The battery may have changed since the last reading, for example during a suspend.
    ReadingOutdated,
    Press(Key),
    Release(Key),
    /// The key counts as up from now on, but this is not a short press.
    KeyStuck(Key),
    /// Whether any input device has a power key. Until this arrives, one is assumed.
    HasPowerKey(bool),
    /// Two quick presses count as a long press, for power buttons that cannot report how long they are held.
    DoublePress,
    /// A key woke the device from suspend. The key's driver may never report that press.
    WokenByKey,
    /// An alarm was set before shutdown, and [`Event::Alarm`] will follow.
    AlarmSet,
    /// The alarm that was set before shutdown is due.
    Alarm,
    /// The user could not see the animation, for example because the first display appeared late.
    /// It starts again as if the screen had just come on.
    RestartAnimation,
    /// Starts the cycles again. If the screen is already on, there is no intro and the gauges do not rise.
    RestartCycles,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scene {
    Frame {
        /// The index in `Playlist::frames`, or `None` if the theme has only layers and text to show.
        index: Option<usize>,
        /// The number of frames played before this one in the current pass (cycle) of the animation.
        step: u32,
        vars: ThemeVars,
    },
    Special(SpecialPicture, ThemeVars),
}

impl Scene {
    pub fn vars(self) -> ThemeVars {
        let (Self::Frame { vars, .. } | Self::Special(_, vars)) = self;
        vars
    }

    pub fn with_vars(self, vars: ThemeVars) -> Self {
        match self {
            Self::Frame { index, step, .. } => Self::Frame { index, step, vars },
            Self::Special(picture, _) => Self::Special(picture, vars),
        }
    }

    pub fn special_picture(self) -> Option<SpecialPicture> {
        if let Self::Special(picture, _) = self { Some(picture) } else { None }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LedState {
    #[default]
    Off,
    Charging,
    Full,
}

/// The state that the hardware, such as the screen and the LED, must follow. The timeline (the event log that
/// `simulate` prints) is derived from it too.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Outputs {
    /// What the screen shows. `None` means that the screen is off.
    pub scene: Option<Scene>,
    /// Changes each time a scene (a frame or a warning image) starts, even if the same one was shown before.
    pub scene_serial: u32,
    /// `None` until the battery has been read for the first time.
    pub battery_state: Option<BatteryState>,
    pub led: LedState,
    pub charge_mode: ChargeMode,
}

/// Something that the caller of `Charger::poll` must do once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Answer with [`Event::Reading`]. Keys and frames go on meanwhile, and other timers wait a limited time.
    ReadBattery,
    /// The driver attribute that should stop the charging does not work, so switch to the next one.
    DisableChargeControl,
    /// Like `PowerOff`, this is requested again later if the machine keeps running.
    Boot(ExitReason),
    PowerOff(ExitReason),
}

/// Why the device boots or powers off. The `Display` text is for the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExitReason {
    LongPress,
    LevelReached,
    Alarm,
    NoPowerKey,
    BootRetry,
    Unplugged,
    Empty,
    Hot,
    ScreenDark,
}

impl fmt::Display for ExitReason {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::LongPress => "a long press of the power key",
            Self::LevelReached => "the battery has reached `auto_boot_level` or `hold_below_level`",
            Self::Alarm => "the alarm that was set before shutdown",
            Self::NoPowerKey => "there is no power key, and the cable's state is unknown",
            Self::BootRetry => "the previous attempt failed",
            Self::Unplugged => "the cable is unplugged",
            Self::Empty => "the battery is empty",
            Self::Hot => "the battery is overheated",
            Self::ScreenDark => "the screen is off, and `power_off_when` applies",
        })
    }
}
