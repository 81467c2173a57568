//! The theme variables: the values that a theme can test in conditions and show in text.

use super::{
    BatteryState, Language, Level, Millivolts, Milliwatts, Policy, Reading, Speed, Status,
    Temperature,
};

/// A field is `None` if its value is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ThemeVars {
    /// The level that the fuel gauge reports. It selects the frames.
    pub level: Level,
    /// The level that the user sees. It is 100 whenever the battery's status is `Full`.
    pub percent: Level,
    pub state: BatteryState,
    pub speed: Option<Speed>,
    pub can_boot: bool,
    pub language: Language,
    pub power: Option<Milliwatts>,
    pub minutes_to_full: Option<u32>,
    pub voltage: Option<Millivolts>,
    pub temperature: Option<Temperature>,
    pub limit: Option<Level>,
}

impl ThemeVars {
    /// Returns `None` if the level is unknown, because a theme then has nothing to show.
    pub fn from_reading(reading: &Reading, state: BatteryState, policy: &Policy) -> Option<Self> {
        let level = reading.level?;
        let is_charging = state == BatteryState::Charging;
        Some(Self {
            level,
            percent: if reading.status == Status::Full { Level::FULL } else { level },
            state,
            speed: reading.speed,
            can_boot: policy.can_boot(reading),
            language: policy.language,
            power: reading.power,
            minutes_to_full: if is_charging { reading.minutes_to_full } else { None },
            voltage: reading.voltage,
            temperature: reading.temperature,
            limit: reading.limit,
        })
    }

    /// Returns the variables for a charging battery that reports only its level.
    pub fn charging(level: Level) -> Self {
        let state = if level == Level::FULL { BatteryState::Full } else { BatteryState::Charging };
        Self { level, percent: level, state, can_boot: true, ..Self::default() }
    }
}
