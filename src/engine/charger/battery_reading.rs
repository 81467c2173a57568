//! One reading of the battery and the charger, and the types of its values.

use std::{fmt, str::FromStr, time::Duration};

/// A state of charge, 0 to 100 per cent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u8);

impl Level {
    pub const EMPTY: Self = Self(0);
    pub const FULL: Self = Self(100);

    pub const fn clamped(percent: i64) -> Self {
        Self(if percent < 0 {
            0
        } else if percent > 100 {
            100
        } else {
            percent as u8
        })
    }

    /// Returns `part` as a percentage of `whole`, rounded down.
    pub fn from_ratio(part: u128, whole: u128) -> Self {
        Self(part.saturating_mul(100).checked_div(whole).unwrap_or(0).min(100) as u8)
    }

    /// Returns `None` for a level of 0 at the voltage of a well charged cell, which only a broken fuel gauge
    /// reports. A higher voltage may belong to several empty cells.
    pub fn if_plausible_at(self, voltage: Option<Millivolts>) -> Option<Self> {
        let is_charged = voltage.is_some_and(|voltage| (4000..=4500).contains(&voltage.0));
        if self == Self::EMPTY && is_charged { None } else { Some(self) }
    }

    pub fn percent(self) -> u8 {
        self.0
    }

    pub fn plus(self, step: Self) -> Self {
        Self(self.0 + step.0).min(Self::FULL)
    }

    pub fn minus(self, step: Self) -> Self {
        Self(self.0.saturating_sub(step.0))
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Level {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.strip_suffix('%').unwrap_or(text).parse() {
            Ok(percent @ 0..=100) => Ok(Self(percent)),
            _ => Err("the level must be 0 to 100"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    Charging,
    Discharging,
    NotCharging,
    Full,
    #[default]
    Unknown,
}

impl Status {
    pub const ALL: [Self; 5] =
        [Self::Charging, Self::Discharging, Self::NotCharging, Self::Full, Self::Unknown];

    pub fn name(self) -> &'static str {
        match self {
            Self::Charging => "charging",
            Self::Discharging => "discharging",
            Self::NotCharging => "not-charging",
            Self::Full => "full",
            Self::Unknown => "unknown",
        }
    }

    /// Accepts both offcharge's names and the kernel's, such as `not-charging` and `Not charging`.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.replace([' ', '_'], "-");
        Self::ALL.into_iter().find(|status| status.name().eq_ignore_ascii_case(&name))
    }
}

/// The battery driver's `health` attribute. Only the values about temperature are distinguished.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Health {
    Cold,
    Hot,
    #[default]
    Other,
}

impl Health {
    pub fn from_name(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "cold" => Self::Cold,
            "overheat" | "hot" => Self::Hot,
            _ => Self::Other,
        }
    }
}

/// A temperature in tenths of a degree Celsius, which is the kernel's unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Temperature(pub i32);

impl Temperature {
    pub fn from_celsius(celsius: f64) -> Option<Self> {
        if !(-273.0..=1000.0).contains(&celsius) {
            return None;
        }
        Some(Self((celsius * 10.0).round() as i32))
    }

    /// Returns `None` for a temperature that only a broken sensor would report.
    pub fn if_plausible(self) -> Option<Self> {
        if (-400..=1200).contains(&self.0) { Some(self) } else { None }
    }

    pub fn celsius(self) -> f64 {
        f64::from(self.0) / 10.0
    }
}

impl fmt::Display for Temperature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1}", self.celsius())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Millivolts(pub u32);

impl Millivolts {
    /// Returns `None` for a voltage that a fuel gauge reports only if it is broken or not ready.
    pub fn if_plausible(self) -> Option<Self> {
        if (1000..=30_000).contains(&self.0) { Some(self) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Milliwatts(pub u64);

impl Milliwatts {
    pub fn watts(self) -> f64 {
        self.0 as f64 / 1000.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speed {
    Slow,
    Normal,
    Fast,
}

impl Speed {
    const SLOW_BELOW: Milliwatts = Milliwatts(5000);

    pub fn from_power(power: Milliwatts, fast_above: Milliwatts) -> Self {
        if power > fast_above {
            Self::Fast
        } else if power < Self::SLOW_BELOW {
            Self::Slow
        } else {
            Self::Normal
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Slow => "slow",
            Self::Normal => "normal",
            Self::Fast => "fast",
        }
    }
}

/// The kind of control with which the hardware can enforce a charge limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChargeControlKind {
    /// The hardware stops and resumes charging by itself, at approximately the configured levels.
    Threshold,
    /// offcharge must turn charging off and on.
    Switch,
}

/// The state of the battery and the charger at one moment. A field is `None` if its value is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub level: Option<Level>,
    pub status: Status,
    pub plugged: Option<bool>,
    pub health: Health,
    pub temperature: Option<Temperature>,
    pub voltage: Option<Millivolts>,
    /// The maximum power that the charger can supply.
    pub power: Option<Milliwatts>,
    pub speed: Option<Speed>,
    pub minutes_to_full: Option<u32>,
    /// The level at which charging stops, if that is less than 100 %.
    pub limit: Option<Level>,
    /// `None` if the board has no charge control that can enforce the `charge_limit` setting.
    pub charge_control: Option<ChargeControlKind>,
    /// How long ago the oldest of these values was requested from its driver.
    pub age: Duration,
}

impl Reading {
    /// An unknown cable state counts as plugged in, because a wrong power-off would stop the charging.
    pub fn is_unplugged(&self) -> bool {
        self.plugged == Some(false)
    }
}
