//! The theme variables: the values that a theme can test in conditions and show in text.

use super::{
    BatteryState, HYSTERESIS, Language, Level, Millivolts, Milliwatts, Motion, Policy, Reading,
    SpecialPicture, Speed, Status, Temperature,
};

/// A field is `None` if its value is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ThemeVars {
    /// The level that the fuel gauge reports. It selects the frames.
    pub level: Level,
    /// The level that the user sees. It is 100 whenever the battery's status is `Full`.
    pub percent: Level,
    /// If this is true, `level` and `percent` are 0. Only a special screen is shown without a level.
    pub is_level_unknown: bool,
    pub state: BatteryState,
    pub speed: Option<Speed>,
    pub can_boot: bool,
    pub language: Language,
    pub power: Option<Milliwatts>,
    pub minutes_to_full: Option<u32>,
    pub voltage: Option<Millivolts>,
    pub temperature: Option<Temperature>,
    pub limit: Option<Level>,
    /// The special screen for which conditions are being evaluated.
    pub special: Option<SpecialPicture>,
    pub is_intro: bool,
    pub motion: Motion,
}

impl ThemeVars {
    pub fn from_reading(reading: &Reading, state: BatteryState, policy: &Policy) -> Self {
        let level = reading.level.unwrap_or(Level::EMPTY);
        let is_full = reading.status == Status::Full && reading.level.is_some();
        let is_charging = state == BatteryState::Charging;
        Self {
            level,
            percent: if is_full { Level::FULL } else { level },
            is_level_unknown: reading.level.is_none(),
            state,
            speed: reading.speed,
            can_boot: policy.can_boot(reading),
            language: policy.language,
            power: reading.power,
            minutes_to_full: if is_charging { reading.minutes_to_full } else { None },
            voltage: reading.voltage,
            temperature: reading.temperature,
            limit: reading.limit,
            ..Self::default()
        }
    }

    /// Returns false during the intro and on a special screen.
    pub fn is_in_cycle(&self) -> bool {
        self.special.is_none() && !self.is_intro
    }

    /// Returns true if charging has paused at the charge limit, or at most [`HYSTERESIS`] below it.
    pub fn is_at_limit(&self) -> bool {
        self.state == BatteryState::Paused
            && self.limit.is_some_and(|limit| self.level >= limit.minus(HYSTERESIS))
    }

    /// Returns these variables with the changes that a special screen implies, such as an unknown level.
    pub fn for_special_screen(self, picture: SpecialPicture) -> Self {
        let vars = Self { special: Some(picture), ..self };
        let at_zero = Self { level: Level::EMPTY, percent: Level::EMPTY, ..vars };
        match picture {
            SpecialPicture::Fail => Self { is_level_unknown: true, can_boot: true, ..at_zero },
            SpecialPicture::Low => Self { can_boot: false, ..vars },
            SpecialPicture::Hot => vars,
            SpecialPicture::Shutdown => Self {
                state: BatteryState::Unplugged,
                speed: None,
                power: None,
                minutes_to_full: None,
                ..vars
            },
        }
    }

    /// Returns the variables for a charging battery that reports only its level.
    pub fn charging(level: Level) -> Self {
        let state = if level == Level::FULL { BatteryState::Full } else { BatteryState::Charging };
        Self { level, percent: level, state, can_boot: true, ..Self::default() }
    }
}
