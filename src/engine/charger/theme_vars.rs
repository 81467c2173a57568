//! All that a theme may know, and show.

use super::{
    BatteryState, Language, Level, Millivolts, Milliwatts, Policy, Reading, Speed, Status,
    Temperature,
};

/// `None` is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ThemeVars {
    /// As the gauge has it. Frames are chosen by this.
    pub level: Level,
    /// As the user is told it: a battery that says that it is full has 100.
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
    /// With no level, a theme has nothing to show.
    pub fn from_reading(reading: &Reading, state: BatteryState, policy: &Policy) -> Option<Self> {
        let level = reading.level?;
        Some(Self {
            level,
            percent: if reading.status == Status::Full { Level::FULL } else { level },
            state,
            speed: reading.speed,
            can_boot: policy.can_boot(reading),
            language: policy.language,
            power: reading.power,
            minutes_to_full: reading.minutes_to_full.filter(|_| state == BatteryState::Charging),
            voltage: reading.voltage,
            temperature: reading.temperature,
            limit: reading.limit,
        })
    }

    /// A battery that charges, and tells no more than its level.
    pub fn charging(level: Level) -> Self {
        let state = if level == Level::FULL { BatteryState::Full } else { BatteryState::Charging };
        Self { level, percent: level, state, can_boot: true, ..Self::default() }
    }
}
