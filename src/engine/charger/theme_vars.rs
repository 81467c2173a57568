//! All that a theme may know, and show.

use super::{
    BatteryState, Level, Millivolts, Milliwatts, Policy, Reading, Speed, Status, Temperature,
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
    #[cfg(any(test, feature = "workbench", feature = "internals"))]
    pub fn charging(level: Level) -> Self {
        let state = if level == Level::FULL { BatteryState::Full } else { BatteryState::Charging };
        Self { level, percent: level, state, can_boot: true, ..Self::default() }
    }
}

/// A tag such as `pt-br`, or none. It has a fixed size, so that facts can be copied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Language([u8; 24]);

impl Language {
    /// What is past the fixed size can only be extensions, and is dropped.
    pub fn from_tag(tag: &str) -> Option<Self> {
        let is_part = |part: &str| {
            (1..=8).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphanumeric())
        };
        let mut language = Self::default();
        for (kept, byte) in language.0.iter_mut().zip(tag.bytes()) {
            *kept = if byte == b'_' { b'-' } else { byte.to_ascii_lowercase() };
        }
        tag.split(['-', '_']).all(is_part).then_some(language)
    }

    /// `de-AT` is a kind of `de`, and `zh-Hant-TW` of `zh-TW`.
    pub fn matches(&self, other: &Self) -> bool {
        let (mut own, mut wanted) = (self.parts(), other.parts());
        own.next() == wanted.next() && wanted.all(|part| own.any(|it| it == part))
    }

    fn parts(&self) -> impl Iterator<Item = &[u8]> {
        self.0.split(|byte| matches!(byte, b'-' | 0)).filter(|part| !part.is_empty())
    }
}

#[cfg(feature = "workbench")]
impl std::fmt::Display for Language {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(String::from_utf8_lossy(&self.0).trim_end_matches('\0'))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_is_a_kind_of_what_leaves_out_some_of_its_parts() {
        for (own, wanted, is_kind) in [
            ("de", "DE", true),
            ("de_AT", "de", true),
            ("zh-Hant-TW", "zh-tw", true),
            ("de", "de-AT", false),
            ("pt-PT", "pt-BR", false),
            ("en-DE", "de", false),
            ("del", "de", false),
        ] {
            let [own, wanted] = [own, wanted].map(|tag| Language::from_tag(tag).unwrap());
            assert_eq!(own.matches(&wanted), is_kind, "{own:?} of {wanted:?}");
            assert!(!Language::default().matches(&wanted));
        }
    }
}
